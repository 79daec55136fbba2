"""The r-z section of a body of revolution: outlines, ready shapes, meshing, checks and mesh files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from meshes.drawing.outline import Corner
from meshes.errors import MeshError, MeshWarning
from meshes.meshing.layers import with_layers
from meshes.meshing.outlines import mesh_outline
from meshes.meshing.refinement import conform, refine
from meshes.places import On, Place, as_place
from meshes.section.elements import QUAD8, TRIANGLE6, ElementType
from meshes.section.from_cells import build_section
from meshes.section.section import Section
from meshes.shapes.catalogue import SHAPES, fitting, grooved_shaft, stepped_shaft
from meshes.shapes.shaft import Groove, Step, shaft
from meshes.shapes.tube import tube
from meshes.units import Units, units_of

if TYPE_CHECKING:
    from meshes.cad import read_drawing
    from meshes.readers import from_meshio, read_mesh, to_meshio

__all__ = [
    "QUAD8",
    "SHAPES",
    "TRIANGLE6",
    "Corner",
    "ElementType",
    "Groove",
    "MeshError",
    "MeshWarning",
    "On",
    "Place",
    "Section",
    "Step",
    "Units",
    "as_place",
    "build_section",
    "conform",
    "fitting",
    "from_meshio",
    "grooved_shaft",
    "mesh_outline",
    "read_drawing",
    "read_mesh",
    "refine",
    "shaft",
    "stepped_shaft",
    "to_meshio",
    "tube",
    "units_of",
    "with_layers",
]


def __getattr__(name: str) -> Any:
    """The readers load on first use, as most sections come from no file."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("meshes.cad" if name == "read_drawing" else "meshes.readers"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
