"""The section in a VTK unstructured grid (.vtu)."""

from pathlib import Path

import numpy as np

from meshes.errors import MeshError
from meshes.readers.file_mesh import Cells, FileMesh, solid_elements, value_groups
from meshes.readers.vtk_grid import GridArray, read_grid
from meshes.types import Integers

# VTK's cell type: dimension, and the nodes to take, corners first.
_TYPES = {
    1: (0, [0]), 3: (1, [0, 1]), 21: (1, [0, 1, 2]), 5: (2, [0, 1, 2]), 8: (2, [0, 1, 3, 2]),
    9: (2, [0, 1, 2, 3]),
    22: (2, list(range(6))), 34: (2, list(range(6))), 23: (2, list(range(8))), 28: (2, list(range(9))),
}  # fmt: skip
# Polygons and Lagrange cells of first and second order are the same as these, by type and node count.
_TWINS = {(7, 3): 5, (7, 4): 9, (68, 2): 3, (68, 3): 21, (69, 3): 5, (69, 6): 22, (70, 4): 9, (70, 9): 28}
_SOLIDS = {*range(10, 17), *range(24, 28), 29, 31, 32, 33, 37, 41, 42, *range(71, 75), *range(78, 82)}


def read_vtu(path: Path) -> FileMesh:
    """The mesh, numbered from 0 as ParaView does. Integer arrays give the groups."""
    grid = read_grid(path)
    starts, cell_groups = np.cumsum(grid.sizes) - grid.sizes, _groups(grid.cell_arrays)
    cells = []
    for kind, size in np.unique(np.column_stack([grid.types, grid.sizes]), axis=0).tolist():
        labels = np.flatnonzero((grid.types == kind) & (grid.sizes == size))
        dimension, columns = _shape(kind, size, labels)
        groups = {name: np.flatnonzero(np.isin(labels, members)) for name, members in cell_groups.items()}
        nodes = grid.connectivity[starts[labels, None] + columns]
        cells.append(Cells(dimension, nodes, labels, {n: m for n, m in groups.items() if len(m)}))
    return FileMesh(grid.points, np.arange(len(grid.points)), cells, _groups(grid.point_arrays))


def _shape(kind: int, size: int, labels: Integers) -> tuple[int, list[int]]:
    dimension, columns = _TYPES.get(_TWINS.get((kind, size), kind), (0, []))
    if columns and size == len(columns) + (kind == 34):
        return dimension, columns
    if kind in _SOLIDS:
        raise solid_elements(labels[0], f"VTK type {kind}")
    raise MeshError(
        f"cell {labels[0]} has VTK type {kind} with {size} points. "
        "Use triangles and quadrilaterals of first or second order"
    )


def _groups(arrays: dict[str, GridArray]) -> dict[str, Integers]:
    groups: dict[str, Integers] = {}
    for name, array in arrays.items():
        if array.width == 1 and array.is_integer and not name.startswith("vtk"):
            groups |= value_groups(name, array.read())
    return groups
