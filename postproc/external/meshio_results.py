"""Results in the formats that meshio reads for us, such as legacy VTK, MED and Tecplot."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from meshes.readers.meshio_files import read_with_meshio
from meshes.readers.meshio_mesh import checked_points
from meshes.readers.text import decode
from postproc.errors import InputError
from postproc.external.result_file import ResultArray, ResultFile
from postproc.external.vtk_cells import checked_grid
from postproc.types import Floats


def read_other(path: Path, kind: str) -> ResultFile:
    """A file in meshio's format `kind`. Where a point array and a cell array share a name, the first is meant."""
    from meshio._vtk_common import meshio_to_vtk_type

    mesh = read_with_meshio(path, kind)
    points = checked_points(mesh)
    blocks = [block for block in mesh.cells if len(block)]
    if not blocks:
        raise InputError("the file holds no cells")
    counts = [len(block) for block in blocks]
    grid = checked_grid(
        points,
        np.repeat([meshio_to_vtk_type.get(block.type, 0) for block in blocks], counts),
        np.repeat([block.data.shape[1] for block in blocks], counts),
        np.concatenate([block.data.ravel().astype(np.int64) for block in blocks]),
    )
    components = _med_components(path) if kind == "med" else {}
    places = [("cell", mesh.cell_data), ("point", {name: [each] for name, each in mesh.point_data.items()})]
    arrays = {
        # meshio calls the times of a MED field NAME[0] - TIME and so on.
        name: ResultArray(location, partial(_values, parts), components.get(name.partition("[")[0], ()))  # type: ignore[arg-type]
        for location, data in places
        for name, parts in data.items()
    }
    return ResultFile(grid, arrays)


def _values(parts: Sequence[np.ndarray]) -> Floats:
    filled = [part for part in parts if len(part)]
    if any(part.dtype.kind not in "fiu" or part.shape[1:] != filled[0].shape[1:] for part in filled) or not filled:
        raise InputError("it does not hold the same count of numbers at each place")
    values = np.concatenate(filled).astype(float)
    if values.ndim > 2 and values.shape[1:] not in ((3, 3), (2, 2)):
        raise InputError("it has several values in each element. Export the stress at the nodes, such as SIGM_NOEU")
    return values.reshape(len(values), -1)


def _med_components(path: Path) -> dict[str, tuple[str, ...]]:
    """The names of each field's components. meshio lists them without the field's name."""
    import h5py

    with h5py.File(path, "r") as file:
        return {name: tuple(decode(each.attrs.get("NOM", b"")).split()) for name, each in file.get("CHA", {}).items()}
