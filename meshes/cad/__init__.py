"""Sections from CAD drawings."""

from meshes.cad.reading import read_drawing

__all__ = ["read_drawing"]
