"""Unit stresses from a result file."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from meshes.errors import MeshError, positive
from meshes.section.checks import list_labels
from postproc.errors import FatigueWarning, InputError
from postproc.external.components import in_standard_order, parse_order, stated_order
from postproc.external.frd import read_frd
from postproc.external.result_file import Location, ResultArray, ResultFile
from postproc.external.surface import surface_shares
from postproc.external.vtu import read_vtu
from postproc.external.xdmf import read_xdmf
from postproc.types import Floats, Integers

if TYPE_CHECKING:
    import pyvista

READERS: dict[str, Callable[[Path], ResultFile]] = {
    ".vtu": read_vtu,
    ".xdmf": read_xdmf,
    ".xmf": read_xdmf,
    ".frd": read_frd,
}
_LISTED_ARRAYS = 40


@dataclass(frozen=True, eq=False, repr=False)
class ExternalStress:
    """Stresses per unit load on another code's mesh.

    Attributes:
        grid: the mesh, without data.
        stress: for each load, (m, 6) Cartesian stresses xx, yy, zz, xy, yz, xz.
        location: whether those m places are the grid's points or its cells.
        labels: (m,) the places' numbers in the file.
    """

    grid: "pyvista.UnstructuredGrid"
    stress: Mapping[str, Floats]
    location: Location
    labels: Integers

    def __repr__(self) -> str:
        return f"ExternalStress({len(self.labels)} {self.location}s, loads {list(self.stress)})"

    @property
    def points(self) -> Floats:
        """(n, 3) the grid's points."""
        return np.asarray(self.grid.points, dtype=float)

    @cached_property
    def positions(self) -> Floats:
        """(m, 3) where each stress acts: at its point, or at the center of its cell."""
        return self.points if self.location == "point" else np.asarray(self.grid.cell_centers().points, float)

    @cached_property
    def surface_area(self) -> Floats:
        """(m,) the share of the mesh's free surface that belongs to each stress; 0 inside the body."""
        return surface_shares(self.grid, self.location)


def read_stress_file(
    path: str | os.PathLike[str], arrays: Mapping[str, str], components: Sequence[str] | None = None, scale: float = 1.0
) -> ExternalStress:
    """Read stress tensors from VTU, XDMF or a CalculiX .frd.

    Args:
        path: the file; its suffix tells the format.
        arrays: for each load, the name of its array. Steps are called as in "STRESS@2".
        components: the order of the file's components, such as ("xx", "yy", "zz", "xy", "xz", "yz").
            By default it is the order that the file names, or else VTK's: xx, yy, zz, xy, yz, xz.
        scale: multiplies the coordinates, and leaves the stresses as they are.
    """
    file = Path(path)
    order = None if components is None else stated_order(components)
    try:
        if file.suffix.lower() not in READERS:
            raise InputError(f"the name of a stress file must end in one of {', '.join(READERS)}")
        if not (isinstance(arrays, Mapping) and arrays and all(isinstance(n, str) for n in arrays.values())):
            raise InputError('name the array of each load, as in loads.bending = "STRESS"')
        scale = positive("scale", scale)
        return _select(READERS[file.suffix.lower()](file), arrays, order, scale)
    except (InputError, MeshError) as error:
        raise InputError(f"{file.name}: {error}") from None


def _select(
    results: ResultFile, names: Mapping[str, str], order: tuple[str, ...] | None, scale: float
) -> ExternalStress:
    chosen = {name: _find(results.arrays, name) for name in names.values()}
    location, *others = {array.location for array in chosen.values()}
    if others:
        listed = ", ".join(f"{name!r} at {array.location}s" for name, array in chosen.items())
        raise InputError(f"the loads must all be given at points or all at cells, not {listed}")
    grid = results.grid
    point_labels = np.arange(grid.n_points) if results.point_labels is None else results.point_labels
    if (broken := ~(np.abs(np.asarray(grid.points, dtype=float)) < 1e100).all(axis=1)).any():
        raise InputError(f"the coordinates of {list_labels('node', point_labels[broken])} are not finite")
    grid.points = scale * np.asarray(grid.points, dtype=float)
    labels = point_labels if location == "point" else np.arange(grid.n_cells)
    stress = {name: _stress(name, array, order, labels) for name, array in chosen.items()}
    if location == "cell":
        message = (
            "The stresses are given per cell, so they miss the peak at the surface, and the life may be "
            "much too long. Export stresses at the nodes if you can."
        )
        warnings.warn(message, FatigueWarning, stacklevel=3)
    return ExternalStress(grid, {load: stress[name] for load, name in names.items()}, location, labels)


def _find(arrays: Mapping[str, ResultArray], name: str) -> ResultArray:
    """The array of that name, in any letter case if there is no exact match."""
    alike = [known for known in arrays if known.lower() == str(name).lower()]
    if name in arrays or len(alike) == 1:
        return arrays[name if name in arrays else alike[0]]
    steps = [known for known in arrays if known.lower().startswith(f"{str(name).lower()}@")]
    known = steps or list(arrays)
    listed = ", ".join(known[:_LISTED_ARRAYS]) + ", ..." * (len(known) > _LISTED_ARRAYS)
    if steps:
        raise InputError(f"{name!r} comes in several steps. Name one of {listed}")
    raise InputError(f"there is no array {name!r}. The file has {listed or 'none'}")


def _stress(name: str, array: ResultArray, order: tuple[str, ...] | None, labels: Integers) -> Floats:
    try:
        values = array.read()
    except InputError as error:
        raise InputError(f"the array {name!r}: {error}") from None
    noun = "node" if array.location == "point" else "cell"
    if len(values) != len(labels):
        raise InputError(f"the array {name!r} has {len(values)} values for {len(labels)} {noun}s")
    if (broken := ~(np.abs(values) < 1e100).all(axis=1)).any():
        raise InputError(f"the array {name!r} is missing or not finite at {list_labels(noun, labels[broken])}")
    named = parse_order(array.components)
    # Writers fill in 0, 1, 2 and so on for names that they were not given.
    unknown = not named and not all(part.isdigit() for part in array.components)
    if (order and named and order != named) or (not order and unknown and values.shape[1] in (6, 9)):
        advice = "Leave components out" if named else "Export Cartesian stresses, or state their order"
        raise InputError(f"the array {name!r} calls its components {', '.join(array.components)}. {advice}")
    try:
        stress = in_standard_order(values, order or named)
    except InputError as error:
        raise InputError(f"the array {name!r} {error}") from None
    if array.doubt and values.shape[1] == 6 and not (order or named):
        warnings.warn(f"The array {name!r} {array.doubt}", FatigueWarning, stacklevel=5)
    return stress
