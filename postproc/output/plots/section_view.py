"""A section on a page: lying down if it is slender, with room for a close-up beside or below it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from meshes import Section
from meshes.section.topology import element_sides
from postproc.output.plots.canvas import WIDE, label_axes
from postproc.types import Floats, Integers

_SLENDER = 1.6


@dataclass(frozen=True, eq=False)
class SectionView:
    """Draws in page coordinates, which are (z, r) for a slender section and (r, z) for any other."""

    section: Section

    @cached_property
    def lying(self) -> bool:
        """Whether z runs across the page."""
        width, height = np.ptp(self.section.nodes, axis=0)
        return bool(height > _SLENDER * width)

    @cached_property
    def points(self) -> Floats:
        """The nodes (n, 2) on the page."""
        return self.on_page(self.section.nodes)

    @property
    def flatness(self) -> float:
        """Height over width on the page."""
        width, height = np.ptp(self.points, axis=0)
        return float(height / width)

    def tiled(self, triangles: Integers) -> Triangulation:
        """These triangles (t, 3) of nodes, on the page."""
        return Triangulation(self.points[:, 0], self.points[:, 1], triangles)

    def on_page(self, places: Floats) -> Floats:
        """(..., 2) pairs of r and z, or directions, on the page."""
        return places[..., ::-1] if self.lying else places

    def add_axes(self, figure: Figure, box: tuple[float, ...], shown: Floats | None = None) -> Any:
        """Axes in a `box` given in inches, that show these points (k, 2), or all, to equal scales."""
        axes = figure.add_axes(np.divide(box, np.tile(figure.get_size_inches(), 2)))
        shown = self.points if shown is None else shown
        inches = np.array(box[2:])
        reach = inches / 2 * np.max(np.ptp(shown, axis=0) / (inches - 0.5))
        middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
        axes.set(xlim=middle[0] + reach[0] * np.array([-1, 1]), ylim=middle[1] + reach[1] * np.array([-1, 1]))
        label_axes(axes, *("zr" if self.lying else "rz"))
        (axes.axhline if self.lying else axes.axvline)(0, color="0.3", linewidth=0.6, linestyle=(0, (12, 3, 2, 3)))
        return axes

    def page_height(self, width: float = WIDE - 2) -> float:
        """Inches that the section needs in axes of this width."""
        return float(np.clip(width * self.flatness + 0.5, 1.1, 3.6))

    def draw_sides(self, axes: Any, sides: Integers, **style: Any) -> Any:
        """Sides (k, 3) as one broken line, which draws far faster than a collection."""
        paths = np.pad(self.points[sides[:, [0, 2, 1]]], [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
        return axes.plot(*paths.reshape(-1, 2).T, **style)[0]

    def draw_mesh(self, axes: Any, **style: Any) -> None:
        """Every element's sides, each once."""
        sides = element_sides(self.section.triangles, self.section.quads)[0]
        self.draw_sides(axes, sides[np.unique(sides[:, 2], return_index=True)[1]], **style)

    def draw_outline(self, axes: Any) -> None:
        """The border, and the interfaces between materials."""
        self.draw_sides(axes, self.section.boundary, color="0.1", linewidth=0.7)
