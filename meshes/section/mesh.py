"""The nodes, elements and groups of a section, and the measures that follow from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from meshes.places import PLACE_TOLERANCE
from meshes.section.elements import QUAD8, TRIANGLE6, ElementType
from meshes.section.topology import connected_pieces, element_sides, unshared
from meshes.types import Floats, Integers


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Half a cross-section, meshed with quadratic elements.

    Attributes:
        nodes: (n, 2) r and z. On the axis r is exactly 0.
        triangles, quads: (t, 6) and (q, 8) nodes, anticlockwise in VTK's order. Either may be empty.
            Element indices count the triangles first.
        edges: named sides (k, 3) as start, end, middle, with the body on the left.
        regions: named element indices.
        node_sets: named node indices.
        node_labels, element_labels: (n,) and (elements,), the numbers in the user's file.
    """

    nodes: Floats
    triangles: Integers
    quads: Integers
    edges: Mapping[str, Integers] = field(default_factory=dict)
    regions: Mapping[str, Integers] = field(default_factory=dict)
    node_sets: Mapping[str, Integers] = field(default_factory=dict)
    node_labels: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    element_labels: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    def __post_init__(self) -> None:
        for key, count in (("node_labels", len(self.nodes)), ("element_labels", self.element_count)):
            if not len(getattr(self, key)):
                object.__setattr__(self, key, np.arange(1, count + 1))

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({len(self.nodes)} nodes, {self.element_count} elements, "
            f"edges {list(self.edges)}, regions {list(self.regions)})"
        )

    @property
    def element_count(self) -> int:
        """Triangles and quads together."""
        return len(self.triangles) + len(self.quads)

    @property
    def blocks(self) -> list[tuple[ElementType, Integers, int]]:
        """Element type, connectivity and first element index, for each type that is present."""
        both = [(TRIANGLE6, self.triangles, 0), (QUAD8, self.quads, len(self.triangles))]
        return [block for block in both if len(block[1])]

    @cached_property
    def boundary(self) -> Integers:
        """Sides (k, 3) on the border of the section, those along the axis included."""
        return unshared(element_sides(self.triangles, self.quads)[0])

    @cached_property
    def surface(self) -> Integers:
        """Sides (k, 3) on the surface of the body: the boundary without the axis."""
        return self.boundary[self.nodes[self.boundary, 0].any(axis=1)]

    @cached_property
    def pieces(self) -> Integers:
        """The connected piece (elements,) that each element belongs to, counted from 0."""
        return connected_pieces(*element_sides(self.triangles, self.quads))

    @cached_property
    def extent(self) -> float:
        """The larger of the section's width and height."""
        return float(np.ptp(self.nodes, axis=0).max())

    @cached_property
    def tolerance(self) -> float:
        """The distance within which a node counts as lying at a place."""
        ends = self.nodes[self.boundary[:, :2]]
        shortest = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).min()
        return float(min(PLACE_TOLERANCE * max(self.extent, np.abs(self.nodes).max()), shortest / 20))

    @cached_property
    def element_volumes(self) -> Floats:
        """Volume (elements,) of each element's full ring, 2π ∫ r dA."""
        volumes = []
        for element, cells, _ in self.blocks:
            coordinates = self.nodes[cells]
            radii = coordinates[:, :, 0] @ element.shape(element.points).T
            volumes.append((radii * element.determinants(coordinates, element.points)) @ element.weights)
        return 2 * np.pi * np.concatenate(volumes)

    @property
    def volume(self) -> float:
        """Volume of the whole body."""
        return float(self.element_volumes.sum())

    @cached_property
    def element_sizes(self) -> Floats:
        """Mean length (elements,) of each element's sides, from corner to corner."""
        sides, owners = element_sides(self.triangles, self.quads)
        lengths = np.linalg.norm(self.nodes[sides[:, 1]] - self.nodes[sides[:, 0]], axis=1)
        return np.bincount(owners, lengths) / np.bincount(owners)

    @cached_property
    def element_centers(self) -> Floats:
        """The point (elements, 2) in the middle of each element."""
        return np.concatenate(
            [
                element.shape(element.local_nodes.mean(axis=0, keepdims=True))[0] @ self.nodes[cells]
                for element, cells, _ in self.blocks
            ]
        )
