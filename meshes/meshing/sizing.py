"""The element size wanted at each point, from the features of the geometry.

Everything here is in a frame in which the section has extent 1.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from meshes.drawing.curves import Curve, to_pairs
from meshes.drawing.partition import Layout
from meshes.meshing.neighbours import Neighbours
from meshes.meshing.spacing import sample
from meshes.types import Flags, Floats, Points

# The largest element when no size is given, and the smallest that the coordinates can resolve.
DEFAULT_SIZE = 1 / 12
SMALLEST_SIZE = 3e-8

# Elements to a radius: of a notch, of a rounded outer corner, and of a bore seen along the axis.
NOTCH_DIVISIONS = 14
CONVEX_DIVISIONS = 4
BORE_DIVISIONS = 14
# Elements through a wall, and between a sharp inner corner and the feature nearest to it.
WALL_DIVISIONS = 3
CORNER_DIVISIONS = 8
# Stress in an outer corner is extrapolated from one side, and often peaks there beside a support.
OUTER_CORNER_DIVISIONS = 3
# How fast the size grows far from a feature.
GROWTH = 0.3

# An inner corner that turns by less than this is taken as a point of a digitised curve.
_SHARP_TURN = math.radians(20)
# Two faces bound a wall if they are within 45° of parallel.
_FACING = 0.7
# The error allowed in the radial stress of Lamé's solution, as a share of the pressure.
_LAME_ERROR = 1e-3


@dataclass(frozen=True, eq=False)
class Seeds:
    """Points (m,), and the sizes (m, 2) wanted there along r and along z. Triangles take the larger."""

    points: Points
    sizes: Floats

    def __add__(self, other: Seeds) -> Seeds:
        return Seeds(np.append(self.points, other.points), np.concatenate([self.sizes, other.sizes]))

    def among(self, chosen: Flags) -> Seeds:
        """The chosen (m,) seeds."""
        return Seeds(self.points[chosen], self.sizes[chosen])


@dataclass(frozen=True, eq=False)
class SizeField:
    """h(x) = min(largest, min_i √(h_i² + g² |x − x_i|²)), from sizes h_i at seed points x_i.

    The size stays level near a seed, where the stress gradient is steepest, and grows at the rate g far
    from it. The root is g times a distance in space, to the seed lifted by h_i / g, so the nearest
    of those gives the minimum exactly.
    """

    points: Points
    sizes: Floats
    largest: float

    @cached_property
    def _lifted(self) -> Neighbours:
        lifted = np.column_stack([to_pairs(self.points), np.maximum(self.sizes, SMALLEST_SIZE) / GROWTH])
        return Neighbours(lifted[self.sizes < self.largest])

    def __call__(self, points: Points) -> Floats:
        flat = np.column_stack([points.real, points.imag, np.zeros(len(points))])
        distance = self._lifted.distance(flat, self.largest / GROWTH)
        return np.minimum(GROWTH * distance, self.largest)

    def with_seeds(self, points: Points, sizes: Floats) -> SizeField:
        """The same field with more seeds."""
        return SizeField(np.append(self.points, points), np.append(self.sizes, sizes), self.largest)


def lame_ratio(inner: float, outer: float) -> float:
    """The width over the radius, h/r, of quads that resolve Lamé's stresses in a wall from a to b.

    A quadratic element of width h misses the strain of u = B/r by (h/r)² B / 2r² at its ends. With
    ν = 0.3 that makes a radial stress of 0.875 (h/r)² / (1 − a²/b²) of the pressure.
    """
    return math.sqrt(_LAME_ERROR * (1 - (inner / outer) ** 2) / 0.875)


def feature_sizes(layout: Layout, largest: float, skipped: Container[int]) -> SizeField:
    """The size field that resolves the arcs, bores, walls, short edges and inner corners of a layout.

    The `skipped` curves have no triangles along them.
    """
    points, sizes = [layout.vertices], [_vertex_sizes(layout)]
    gauge = _Gauge(layout)
    for index, curve in enumerate(layout.curves):
        if index in skipped:
            continue
        size_at = partial(_curve_sizes, gauge, index, largest)
        t, wanted = sample(size_at, 0, 1, "the thinnest wall or the smallest size")
        points.append(curve.point(t))
        sizes.append(wanted * curve.length)
    field = SizeField(np.concatenate(points), np.concatenate(sizes), largest)
    outer = [end for end, turn in _turns(layout) if turn > _SHARP_TURN and layout.vertices[end].real > 0]
    return field.with_seeds(layout.vertices[outer], field(layout.vertices[outer]) / OUTER_CORNER_DIVISIONS)


def _curve_sizes(gauge: _Gauge, index: int, largest: float, t: Floats) -> Floats:
    """The sizes (m,) that a curve asks for along itself, as shares of its length."""
    curve, is_border = gauge.layout.curves[index], index < gauge.layout.border_count
    # The body is on the left, so a border that turns right is hollow.
    divisions = NOTCH_DIVISIONS if curve.sweep < 0 or not is_border else CONVEX_DIVISIONS
    sizes = np.full(len(t), min(largest, curve.length, curve.size or largest, curve.radius / divisions))
    for side in (1j,) if is_border else (1j, -1j):
        sizes = np.minimum(sizes, gauge.wall_sizes(index, t, side))
    if is_border:
        sizes = np.minimum(sizes, _bore_sizes(curve, t))
    return np.maximum(sizes, SMALLEST_SIZE) / curve.length


def _bore_sizes(curve: Curve, t: Floats) -> Floats:
    """A surface that faces the axis is hollow around the circumference, with the radius r / |n_r|."""
    facing = np.maximum(-curve.tangent(t).imag, 1e-9)
    radii = curve.point(t).real
    if min(curve.start.real, curve.end.real) == 0:
        # The axis is no surface, and the tip of a drilled cone cannot be resolved.
        radii = np.maximum(radii, curve.length / 4) if radii.any() else np.full(len(t), np.inf)
    return np.maximum(radii, curve.length / 2000) / facing / BORE_DIVISIONS


def _vertex_sizes(layout: Layout) -> Floats:
    """Sizes (v,) from the distance between each vertex and the nearest curve that does not end at it."""
    clearance = np.full(len(layout.vertices), np.inf)
    for curve, ends in zip(layout.curves, layout.ends, strict=True):
        distance = curve.distance(layout.vertices)
        distance[ends] = curve.length
        clearance = np.minimum(clearance, distance)
    clearance[[end for end, turn in _turns(layout) if turn < -_SHARP_TURN]] /= CORNER_DIVISIONS
    return clearance


def _turns(layout: Layout) -> Iterator[tuple[int, float]]:
    """Each vertex of the border, and the angle by which the border turns left there."""
    border = list(zip(layout.curves[: layout.border_count], layout.ends.tolist(), strict=False))
    leaving = {start: curve.tangent(0) for curve, (start, _) in border}
    for curve, (_, end) in border:
        yield end, float(np.angle(leaving[end] / curve.tangent(1)))


class _Gauge:
    """Measures wall thickness, by casting rays along the normals of a curve to all the others."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.starts, self.ends = layout.vertices[layout.ends].T
        self.lengths = np.array([curve.length for curve in layout.curves])
        self.is_arc = np.array([curve.sweep != 0 for curve in layout.curves])
        arcs = [curve for curve in layout.curves if curve.sweep]
        self.centers = np.array([arc.center for arc in arcs])
        self.radii = np.array([arc.radius for arc in arcs])
        self.sweeps = np.array([arc.sweep for arc in arcs])

    def wall_sizes(self, index: int, t: Floats, side: complex) -> Floats:
        """The sizes (m,) that put enough elements through the wall, to the left (1j) or right of a curve."""
        curve = self.layout.curves[index]
        # Beside a shared vertex the wall of a wedge thins to nothing, and the size must not follow it.
        adjacent = np.isin(self.layout.ends, self.layout.ends[index]).any(axis=1)
        floors = np.where(adjacent, np.minimum(self.lengths, curve.length) / 16, 0)
        sizes = []
        for part in np.array_split(np.clip(t, 1e-4, 1 - 1e-4), 1 + len(t) * len(floors) // 1_000_000):
            distance, facing = self._hits(curve.point(part)[:, None], side * curve.tangent(part)[:, None])
            distance[:, index] = np.inf
            rows, first = np.arange(len(part)), distance.argmin(axis=1)
            wanted = np.maximum(distance[rows, first] / WALL_DIVISIONS, floors[first])
            sizes.append(np.where(facing[rows, first] > _FACING, wanted, np.inf))
        return np.concatenate(sizes)

    def _hits(self, origins: Points, directions: Points) -> tuple[Floats, Floats]:
        """Distance (m, curves) along each ray to each curve, and the cosine of its incidence."""
        # Seen from a ray, the ray is the positive real axis.
        start, chord = (self.starts - origins) / directions, (self.ends - self.starts) / directions
        with np.errstate(divide="ignore", invalid="ignore"):
            t = -start.imag / chord.imag
            along = start.real + t * chord.real
            distance = np.where((t >= 0) & (t <= 1) & (along > 0), along, np.inf)
            facing = np.abs(chord.imag) / np.abs(chord)
            center = (self.centers - origins) / directions
            half = np.sqrt(self.radii**2 - center.imag**2)
        nearest = np.full(center.shape, np.inf)
        for along in (center.real + half, center.real - half):
            beside_chord = ((along - start[:, self.is_arc]) * chord[:, self.is_arc].conjugate()).imag
            nearest = np.where((along > 0) & (beside_chord * self.sweeps <= 0), along, nearest)
        distance[:, self.is_arc], facing[:, self.is_arc] = nearest, half / self.radii
        return distance, facing
