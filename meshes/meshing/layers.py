"""Thin layers of elements under a surface, made by cutting a mesh along lines of equal depth.

The layers are as long along the surface as the elements that they are cut from, so they cost few elements.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from meshes.drawing.curves import to_pairs, to_points
from meshes.errors import MeshError, check_element_count, positive
from meshes.meshing.refinement import conform
from meshes.places import On, Place
from meshes.section.elements import ElementType
from meshes.section.from_cells import build_section
from meshes.section.section import Section, Source
from meshes.types import Floats, Integers, Points

Depth = Callable[[Points], Floats]
# The sides that are cut, by their middle node: the node at which each starts, the share of it up to the cut.
Cuts = dict[int, tuple[int, float]]

# A corner this near to a cut, as a share of the layer's thickness, stands in for it and so saves a sliver.
_NEAR_ENOUGH = 0.2
_CHORDS_PER_SIDE = 16


def with_layers(section: Section, on: On, depths: Sequence[float]) -> Section:
    """The section with element sides at the given depths under a surface, to a fifth of a layer's thickness.

    The layers are kept when the section is conformed or refined.
    """
    levels = tuple(sorted({positive("a depth", depth) for depth in depths}))
    base = conform(section, on)
    if base.source is None:
        raise MeshError("a mesh from a file cannot be given layers: refine it in the program that made it")
    return replace(_layered(base, on, levels)[0], source=Layered(base.source, on, levels))


@dataclass(frozen=True, eq=False)
class Layered:
    """The source of a section with layers: another source, a surface, and the depths under it."""

    base: Source
    on: On
    depths: tuple[float, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """Those of the drawing underneath, if it is one."""
        return getattr(self.base, "notes", ())

    def mesh(self) -> Section:
        """Mesh the base, and cut the layers."""
        return replace(_layered(self.base.mesh(), self.on, self.depths)[0], source=self)

    def conformed(self, stretches: Sequence[Place], inlays: Sequence[Place]) -> Layered:
        """The same, on a base that fits the places."""
        base = self.base.conformed(stretches, inlays)
        return self if base is self.base else replace(self, base=base)

    def refined(self, section: Section, sizes: Floats) -> Layered:
        """The same, with each element of the base shrunk as much as the most demanding of its parts."""
        plain = self.base.mesh()
        factors = np.ones(plain.element_count)
        np.minimum.at(factors, _layered(plain, self.on, self.depths)[1], sizes / section.element_sizes)
        return replace(self, base=self.base.refined(plain, factors * plain.element_sizes))


def _layered(section: Section, on: On, depths: Sequence[float]) -> tuple[Section, Integers]:
    """The cut section, and the element (elements,) of the given one from which each of its own comes."""
    depth_of, parents = _depth_under(section, on), np.arange(section.element_count)
    thicknesses = np.diff([0, *depths, np.inf])
    for index in reversed(range(len(depths))):
        section, sources = _cut(section, depth_of, depths[index], thicknesses[index : index + 2].min())
        parents = parents[sources]
        check_element_count(section.element_count, "the layers")
    return section, parents


def _along(sides: Points, t: Floats) -> Points:
    """The points at the shares t of quadratic sides (..., 3), whose nodes are start, end and middle."""
    return sides[..., 0] * (1 - t) * (1 - 2 * t) + sides[..., 1] * t * (2 * t - 1) + sides[..., 2] * 4 * t * (1 - t)


def _depth_under(section: Section, on: On) -> Depth:
    from scipy.spatial import KDTree

    sides = to_points(section.nodes[section.select_sides(on)])
    stations = _along(sides[:, None], np.linspace(0, 1, _CHORDS_PER_SIDE + 1))
    starts, chords = stations[:, :-1].ravel(), np.diff(stations).ravel()
    tree = KDTree(to_pairs(starts + chords / 2))

    def depth_of(points: Points) -> Floats:
        near = tree.query(to_pairs(points), k=8)[1]
        offsets = points[:, None] - starts[near]
        return np.abs(offsets - chords[near] * np.clip((offsets / chords[near]).real, 0, 1)).min(axis=1)

    return depth_of


def _find_cuts(section: Section, depth_of: Depth, level: float, thickness: float) -> Cuts:
    sides = np.concatenate([cells[:, element.sides].reshape(-1, 3) for element, cells, _ in section.blocks])
    sides = sides[np.unique(sides[:, 2], return_index=True)[1]]
    points = to_points(section.nodes)
    first, last = (depth_of(points) - level)[sides[:, :2]].T
    margin = _NEAR_ENOUGH * np.minimum(thickness, np.abs(last - first))
    crossed = (first * last < 0) & (np.minimum(np.abs(first), np.abs(last)) > margin)
    sides, sign = sides[crossed], np.sign(first[crossed])
    t = np.full(len(sides), 0.5)
    for step in 0.5 ** np.arange(2, 26) if len(sides) else ():
        t += step * sign * np.sign(depth_of(_along(points[sides], t)) - level)
    return {middle: (start, share) for (start, _, middle), share in zip(sides.tolist(), t.tolist(), strict=True)}


def _cut(section: Section, depth_of: Depth, level: float, thickness: float) -> tuple[Section, Integers]:
    """The section cut at one depth, and the element (elements,) from which each of the new ones comes."""
    cuts = _find_cuts(section, depth_of, level, thickness)
    misses = np.abs(depth_of(to_points(section.nodes)) - level)
    nodes = list(section.nodes)
    # The middle node of each side, by its corners. That of a side that is cut moves there, and becomes a corner.
    middles: dict[frozenset[int], int] = {}
    found: dict[int, list[tuple[list[int], int]]] = {6: [], 8: []}
    for element, cells, first in section.blocks:
        for index, cell in enumerate(cells.tolist(), first):
            if cuts.keys().isdisjoint(cell):
                found[len(cell)].append((cell, index))
                continue
            local, shape = _local_corners(element, cell, cuts), section.nodes[cell]
            middles |= {frozenset((a, b)): m for a, b, m in np.array(cell)[element.sides].tolist() if m not in cuts}
            for node in cuts.keys() & local.keys():
                nodes[node] = element.shape(local[node][None])[0] @ shape
            for corners in _divided(list(local), [node for node in local if node in cuts], misses):
                pairs = list(zip(corners, [*corners[1:], corners[0]], strict=True))
                for a, b in pairs:
                    if middles.setdefault(frozenset((a, b)), len(nodes)) == len(nodes):
                        nodes.append(element.shape((local[a] + local[b])[None] / 2)[0] @ shape)
                found[2 * len(corners)].append((corners + [middles[frozenset(pair)] for pair in pairs], index))
    sources = np.array([index for some in found.values() for _, index in some])
    edges = {
        name: np.array([pair for a, b, m in sides.tolist() for pair in ([(a, m), (m, b)] if m in cuts else [(a, b)])])
        for name, sides in section.edges.items()
    }
    blocks = [np.array([cell for cell, _ in some]) for some in found.values() if some]
    regions = {name: np.flatnonzero(np.isin(sources, members)) for name, members in section.regions.items()}
    return replace(build_section(np.array(nodes), blocks, edges=edges), regions=regions), sources


def _local_corners(element: ElementType, cell: Sequence[int], cuts: Cuts) -> dict[int, Floats]:
    """The local coordinates (2,) of an element's corners and cuts, by node, in order around it."""
    local = {}
    for start, end, middle in element.sides:
        local[cell[start]] = element.local_nodes[start]
        if cell[middle] in cuts:
            origin, share = cuts[cell[middle]]
            share = share if origin == cell[start] else 1 - share
            local[cell[middle]] = (1 - share) * element.local_nodes[start] + share * element.local_nodes[end]
    return local


def _divided(polygon: list[int], flat: list[int], misses: Floats) -> Iterator[list[int]]:
    """Triangles and quads that fill a convex polygon, in which each `flat` node must become a true corner.

    Two flat nodes are joined. A single one is joined to the corner that `misses` the depth by the least.
    """
    if not flat and len(polygon) <= 4:
        yield polygon
        return
    start = polygon.index(flat[0]) if flat else 0
    polygon = polygon[start:] + polygon[:start]
    target = flat[1] if len(flat) > 1 else min(polygon[2:-1], key=lambda node: misses[node])
    stop = polygon.index(target)
    for part in (polygon[: stop + 1], [*polygon[stop:], polygon[0]]):
        yield from _divided(part, [node for node in flat[2:] if node in part], misses)
