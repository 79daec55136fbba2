"""Results in VTK's unstructured grids (.vtu)."""

from pathlib import Path

import numpy as np

from meshes.readers.vtk_grid import GridArray, read_grid
from postproc.external.result_file import Location, ResultArray, ResultFile
from postproc.external.vtk_cells import checked_grid
from postproc.types import Floats


def read_vtu(path: Path) -> ResultFile:
    """Where a point array and a cell array share a name, the point array is meant."""
    grid = read_grid(path)
    arrays = {name: _result(array, "cell") for name, array in grid.cell_arrays.items()}
    arrays |= {name: _result(array, "point") for name, array in grid.point_arrays.items()}
    return ResultFile(checked_grid(grid.points, grid.types, grid.sizes, grid.connectivity), arrays)


def _result(array: GridArray, location: Location) -> ResultArray:
    def read() -> Floats:
        with np.errstate(invalid="ignore"):
            return array.read().astype(float)

    return ResultArray(location, read, array.components)
