"""Sections from the files of other programs."""

import os
from collections.abc import Callable
from pathlib import Path

from meshes.errors import MeshError, positive
from meshes.readers.deck import read_deck
from meshes.readers.file_mesh import FileMesh, to_section
from meshes.readers.gmsh import read_gmsh
from meshes.readers.med import read_med
from meshes.readers.vtu import read_vtu
from meshes.section.section import Section

__all__ = ["read_mesh"]

READERS: dict[str, Callable[[Path], FileMesh]] = {
    ".msh": read_gmsh,
    ".inp": read_deck,
    ".med": read_med,
    ".vtu": read_vtu,
}


def read_mesh(path: str | os.PathLike[str], scale: float = 1.0) -> Section:
    """Read a section from gmsh (.msh), Abaqus or CalculiX (.inp), Salome (.med) or VTK (.vtu).

    The file's first coordinate is r and its second is z. Its groups become the section's edges, regions
    and node sets, and linear elements are raised to quadratic.

    Args:
        path: the file; its suffix tells the format.
        scale: multiplies every coordinate, such as 1000 for a file in metres and a model in millimetres.
    """
    file = Path(path)
    scale = positive("scale", scale)
    reader = READERS.get(file.suffix.lower())
    if reader is None:
        raise MeshError(f"{file.name}: the name of a mesh file must end in one of {', '.join(READERS)}")
    try:
        mesh = reader(file)
    except MeshError as error:
        raise MeshError(f"{file.name}: {error}") from None
    return to_section(mesh, scale, file.name)
