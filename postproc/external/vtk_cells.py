"""VTK's cells as files give them, checked and put in the order of today's VTK."""

from typing import TYPE_CHECKING

import numpy as np

from postproc.errors import InputError
from postproc.external.result_file import make_grid
from postproc.types import Floats, Integers

if TYPE_CHECKING:
    import pyvista

LAGRANGE_HEXAHEDRON = 72

_FIXED_SIZES = {
    1: 1, 3: 2, 5: 3, 8: 4, 9: 4, 10: 4, 11: 8, 12: 8, 13: 6, 14: 5, 15: 10, 16: 12,
    21: 3, 22: 6, 23: 8, 24: 10, 25: 20, 26: 15, 27: 13, 28: 9, 29: 27, 30: 6, 31: 12, 32: 18, 33: 24, 34: 7,
}  # fmt: skip
_SIDES = range(2, 12)
# The pairs of VTK type and point count that make a cell. VTK itself does not check them.
_CELLS = {
    *_FIXED_SIZES.items(),
    *((kind, n) for kind in (2, 4, 68) for n in _SIDES),
    *((7, n + 1) for n in _SIDES),
    *((69, n * (n + 1) // 2) for n in _SIDES),
    *((70, n**2) for n in _SIDES),
    *((71, n * (n + 1) * (n + 2) // 6) for n in _SIDES),
    *((72, n**3) for n in _SIDES),
    *((73, n**2 * (n + 1) // 2) for n in _SIDES),
}


def checked_grid(points: Floats, types: Integers, sizes: Integers, nodes: Integers) -> "pyvista.UnstructuredGrid":
    """A grid from each cell's type and point count (m,), and the points of all cells in one row."""
    _check_cells(types, sizes)
    starts, nodes = np.cumsum(sizes) - sizes, nodes.copy()
    for size in np.unique(sizes[(types == LAGRANGE_HEXAHEDRON) & (sizes > 8)]).tolist():
        places = starts[(types == LAGRANGE_HEXAHEDRON) & (sizes == size), None] + np.arange(size)
        nodes[places] = _uncrossed(points, nodes[places])
    return make_grid(points, types, np.insert(nodes, starts, sizes))


def _check_cells(types: Integers, sizes: Integers) -> None:
    shapes, firsts = np.unique(np.column_stack([types, sizes]), axis=0, return_index=True)
    for (kind, size), cell in zip(shapes.tolist(), firsts, strict=True):
        if (kind, size) not in _CELLS:
            raise InputError(
                f"cell {cell} has VTK type {kind} with {size} points, which is not read. "
                "Export ordinary finite elements, not polyhedra"
            )


def _uncrossed(points: Floats, cells: Integers) -> Integers:
    """Lagrange hexahedra (m, n³) whose last two edges run from corner 2 to 6, and then from 3 to 7.

    VTK 8 had them the other way round. The file's version should tell, but converters change it and keep the
    cells, so the places of the points decide.
    """
    inner = round(cells.shape[1] ** (1 / 3)) - 2
    last_two = 8 + 10 * inner + np.arange(2 * inner).reshape(2, inner)
    with np.errstate(all="ignore"):
        edges = points[cells[:, last_two]].mean(axis=2)
        corners = points[cells[:, [[2, 6], [3, 7]]]].mean(axis=2)
        crossed = np.sum((edges[:, 1] - edges[:, 0]) * (corners[:, 1] - corners[:, 0]), axis=1) < 0
    order = np.arange(cells.shape[1])
    order[last_two] = last_two[::-1]
    return np.where(crossed[:, None], cells[:, order], cells)
