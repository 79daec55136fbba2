"""Sections from the files of other programs. The readers load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from meshes.readers.meshio_mesh import from_meshio, to_meshio
    from meshes.readers.reading import read_mesh

__all__ = ["from_meshio", "read_mesh", "to_meshio"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'reading' if name == 'read_mesh' else 'meshio_mesh'}"), name)
