"""Salome's and Code_Aster's MED files, which are HDF5.

meshio is not used: it drops the file's node and element numbers, and fails on a family with no groups.
"""

from pathlib import Path
from typing import Any

import numpy as np

from meshes.errors import MAX_ELEMENTS, MeshError
from meshes.readers.file_mesh import Cells, FileMesh, Numbering, solid_elements
from meshes.readers.text import check_file, decode
from meshes.types import Integers

# Code_Aster calls its meshes .mmed and its results .rmed.
MED_SUFFIXES = (".med", ".mmed", ".rmed")

# MED's cell type: dimension and number of nodes. The node order is VTK's.
_TYPES = {
    "PO1": (0, 1), "SE2": (1, 2), "SE3": (1, 3),
    "TR3": (2, 3), "TR6": (2, 6), "TR7": (2, 7), "QU4": (2, 4), "QU8": (2, 8), "QU9": (2, 9),
}  # fmt: skip
_SOLIDS = {"TE4", "T10", "PY5", "P13", "PE6", "P15", "P18", "HE8", "H20", "H27", "O12", "POE"}
_MAX_VALUES = 30 * MAX_ELEMENTS
_NAME_LENGTH = 80


def read_med(path: Path) -> FileMesh:
    """The file's one mesh, with its groups of nodes and of elements."""
    import h5py

    check_file(path)
    try:
        with h5py.File(path, "r") as file:
            return _mesh(file)
    except MeshError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise MeshError(f"this is not a MED mesh, or it is damaged or cut short ({error})") from None


def _mesh(file: Any) -> FileMesh:
    names = list(file["ENS_MAA"])
    if len(names) != 1:
        raise MeshError(f"there are {len(names)} meshes ({', '.join(names)}). Export only the section")
    root = file["ENS_MAA"][names[0]]
    # Since MED 3 the mesh lies in a group per time step, the first being the undeformed one.
    mesh = root if "NOE" in root else root[min(root)]
    families = _families(root["FAS"] if "FAS" in root else file.get(f"FAS/{names[0]}", {}))
    if "COO" not in mesh["NOE"] or "MAI" not in mesh:
        raise MeshError("the mesh has no list of nodes and elements. Export it as an unstructured mesh")
    space = int(root.attrs.get("ESP", root.attrs["DIM"]))
    coordinates = _values(mesh["NOE/COO"]).astype(float).reshape(space, -1).T
    points = np.pad(coordinates, [(0, 0), (0, 3 - space)])
    # Cells refer to nodes by position, whatever numbers the nodes carry.
    numbering = Numbering(np.arange(1, len(points) + 1), "node")
    cells: list[Cells] = []
    for kind, entry in mesh["MAI"].items():
        labels = _labels(entry, int(entry["NOD"].attrs["NBR"]), 1 + sum(len(block.labels) for block in cells))
        if kind in _SOLIDS:
            raise solid_elements(labels[0], kind)
        if kind not in _TYPES:
            raise MeshError(f"cells of type {kind} are not read. Use triangles and quadrilaterals")
        dimension, count = _TYPES[kind]
        nodes = _values(entry["NOD"]).astype(np.int64).reshape(count, len(labels)).T
        nodes = numbering.connect(nodes[:, :6] if kind == "TR7" else nodes, labels)
        cells.append(Cells(dimension, nodes, labels, _groups(entry, len(labels), families)))
    return FileMesh(points, _labels(mesh["NOE"], len(points), 1), cells, _groups(mesh["NOE"], len(points), families))


def _values(dataset: Any) -> np.ndarray:
    if dataset.size > _MAX_VALUES or dataset.nbytes > 8 * _MAX_VALUES:
        raise MeshError(f"{dataset.name} has {dataset.size:,} values; the limit is {MAX_ELEMENTS:,} elements")
    return dataset[()]


def _labels(entry: Any, count: int, first: int) -> Integers:
    if count > _MAX_VALUES:
        raise MeshError(f"{entry.name} has {count:,} entries; the limit is {MAX_ELEMENTS:,} elements")
    return _values(entry["NUM"]).astype(np.int64).reshape(count) if "NUM" in entry else first + np.arange(count)


def _families(root: Any) -> dict[int, list[str]]:
    """The groups of each family. A family is all the nodes, or cells, that are in just the same groups."""
    families = {}
    for side in ("NOEUD", "ELEME"):
        for family in root.get(side, {}).values():
            if "GRO" in family:
                text = _values(family["GRO/NOM"]).tobytes()
                rows = [text[start : start + _NAME_LENGTH] for start in range(0, len(text), _NAME_LENGTH)]
                families[int(family.attrs["NUM"])] = [decode(row.split(b"\0")[0]).strip() for row in rows]
    return families


def _groups(entry: Any, count: int, families: dict[int, list[str]]) -> dict[str, Integers]:
    if "FAM" not in entry:
        return {}
    family = _values(entry["FAM"]).reshape(count)
    numbers: dict[str, list[int]] = {}
    for number in np.unique(family).tolist():
        for name in families.get(number, ()):
            numbers.setdefault(name, []).append(number)
    return {name: np.flatnonzero(np.isin(family, members)) for name, members in numbers.items()}
