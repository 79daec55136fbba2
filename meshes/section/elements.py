"""The two quadratic elements, in VTK's node order: corners anticlockwise, then mid-side nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meshes.types import Floats, Integers


@dataclass(frozen=True, eq=False, repr=False)
class ElementType:
    """An isoparametric element with k nodes.

    Attributes:
        shape: local coordinates (m, 2) -> shape functions (m, k).
        gradient: local coordinates (m, 2) -> their derivatives (m, k, 2).
        clamp: local coordinates (m, 2) -> the same, moved into the element if outside it.
        local_nodes: (k, 2) local coordinates of the nodes.
        sides: (corners, 3) nodes of each side as start, end, middle.
        points, weights: (g, 2) and (g,), a quadrature rule exact to degree 5.
    """

    name: str
    shape: Callable[[Floats], Floats]
    gradient: Callable[[Floats], Floats]
    clamp: Callable[[Floats], Floats]
    local_nodes: Floats
    sides: Integers
    points: Floats
    weights: Floats

    def __repr__(self) -> str:
        return self.name

    def determinants(self, coordinates: Floats, local: Floats) -> Floats:
        """Jacobian determinants (e, m) of elements with nodes (e, k, 2), at local points (m, 2)."""
        gradient = self.gradient(local)
        r, z = np.moveaxis(coordinates - coordinates[:, :1], 2, 0)
        along, across = gradient[:, :, 0].T, gradient[:, :, 1].T
        return (r @ along) * (z @ across) - (r @ across) * (z @ along)


def _triangle_shape(local: Floats) -> Floats:
    b, c = np.asarray(local, dtype=float).T
    a = 1 - b - c
    return np.stack([a * (2 * a - 1), b * (2 * b - 1), c * (2 * c - 1), 4 * a * b, 4 * b * c, 4 * c * a], -1)


def _triangle_gradient(local: Floats) -> Floats:
    b, c = np.asarray(local, dtype=float).T
    a, zero = 1 - b - c, np.zeros_like(b)
    along = np.stack([1 - 4 * a, 4 * b - 1, zero, 4 * (a - b), 4 * c, -4 * c], -1)
    across = np.stack([1 - 4 * a, zero, 4 * c - 1, -4 * b, 4 * b, 4 * (a - c)], -1)
    return np.stack([along, across], -1)


def _triangle_clamp(local: Floats) -> Floats:
    local = np.maximum(local, 0)
    return local / np.maximum(local.sum(axis=-1, keepdims=True), 1)


def _triangle_rule() -> tuple[Floats, Floats]:
    """Radon's seven points."""
    points, weights = [(1 / 3, 1 / 3)], [9 / 80]
    for root in (-(15**0.5), 15**0.5):
        a = (6 + root) / 21
        points += [(a, a), (1 - 2 * a, a), (a, 1 - 2 * a)]
        weights += [(155 + root) / 2400] * 3
    return np.array(points), np.array(weights)


_QUAD_NODES = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)], dtype=float)


def _quad_shape(local: Floats) -> Floats:
    x, y = np.asarray(local, dtype=float).T[..., None]
    a, b = _QUAD_NODES.T
    corner = (1 + a * x) * (1 + b * y) * (a * x + b * y - 1) / 4
    middle = np.where(a == 0, (1 - x**2) * (1 + b * y), (1 + a * x) * (1 - y**2)) / 2
    return np.where(a * b != 0, corner, middle)


def _quad_gradient(local: Floats) -> Floats:
    def derivative(x: Floats, y: Floats, a: Floats, b: Floats) -> Floats:
        corner = a * (1 + b * y) * (2 * a * x + b * y) / 4
        middle = np.where(a == 0, -x * (1 + b * y), a * (1 - y**2) / 2)
        return np.where(a * b != 0, corner, middle)

    x, y = np.asarray(local, dtype=float).T[..., None]
    a, b = _QUAD_NODES.T
    return np.stack([derivative(x, y, a, b), derivative(y, x, b, a)], -1)


def _quad_clamp(local: Floats) -> Floats:
    return np.clip(local, -1, 1)


def _quad_rule() -> tuple[Floats, Floats]:
    """Gauss's 3 × 3 points."""
    points, weights = np.array([-1, 0, 1]) * 0.6**0.5, np.array([5, 8, 5]) / 9
    return np.array([(x, y) for y in points for x in points]), np.outer(weights, weights).ravel()


TRIANGLE6 = ElementType(
    "TRIANGLE6",
    _triangle_shape,
    _triangle_gradient,
    _triangle_clamp,
    np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)]),
    np.array([(0, 1, 3), (1, 2, 4), (2, 0, 5)]),
    *_triangle_rule(),
)

QUAD8 = ElementType(
    "QUAD8",
    _quad_shape,
    _quad_gradient,
    _quad_clamp,
    _QUAD_NODES,
    np.array([(0, 1, 4), (1, 2, 5), (2, 3, 6), (3, 0, 7)]),
    *_quad_rule(),
)
