"""Von Mises plasticity with linear kinematic hardening, in harmonic 0.

The radial return and its consistent tangent are those of Simo and Taylor (1985). Plastic flow keeps the volume,
which a quadratic element cannot do at all its points, so each element's change of volume is replaced by the
linear function that fits it best (Hughes's B-bar, 1980).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfem.model.model import Model
from sfem.model.quadrature import Block
from sfem.solver.elasticity import Elasticity
from sfem.solver.stiffness import Stiffness
from sfem.types import Floats, Integers

# A shear stress stands twice in its tensor.
_TWICE = np.array([1, 1, 1, 2, 2, 2])
# With no hardening, a mechanism has no stiffness. This much of the elastic one keeps the tangent definite.
_LEAST_STIFFNESS = 1e-8


@dataclass(frozen=True, eq=False)
class PlasticState:
    """The `stress` and the `plastic` strain, each (G, 6) with tensor shear."""

    stress: Floats
    plastic: Floats


@dataclass(frozen=True, eq=False)
class Flow:
    """The `points` (p,) that yield in a step, the unit `direction` (p, 6), and the share (p,) taken off the trial."""

    points: Integers
    direction: Floats
    relaxed: Floats


def deviator(stress: Floats) -> Floats:
    """Of tensors (n, 6)."""
    part = stress.copy()
    part[:, :3] -= ((stress[:, 0] + stress[:, 1] + stress[:, 2]) / 3)[:, None]
    return part


def inner(first: Floats, second: Floats) -> Floats:
    """a : b (n,) of tensors (n, 6)."""
    return (first * second) @ _TWICE


class Plasticity:
    """The materials at the G integration points. With `twisting`, u_θ takes part."""

    def __init__(self, model: Model, elasticity: Elasticity, stiffness: Stiffness, twisting: bool) -> None:
        self.elasticity, self.quadrature, self.pattern = elasticity, elasticity.quadrature, stiffness.pattern
        elements, factor = self.quadrature.elements, elasticity.factor[:, 0]
        constants = np.array([(each.yield_strength, each.hardening) for each in model.materials], dtype=float)
        self.radius, self.hardening = (constants * [(2 / 3) ** 0.5, 2 / 3])[model.element_material[elements]].T
        self.shear = elasticity.shear[elements] * factor
        self._bulk = elasticity.lame[elements] * factor + 2 / 3 * self.shear
        self._components = [0, 1, 2] if twisting else [0, 2]
        self._weights = self.quadrature.by_block(self.quadrature.weights * self._bulk)
        self._linear = [_linear_basis(*each) for each in zip(self.quadrature.blocks, self._weights, strict=True)]
        self._elastic = stiffness.blocks(0)
        self._elastic = self._without([self._locking(index) for index in range(len(self._linear))])

    def trial(self, strain: Floats) -> Floats:
        """The elastic stress (G, 6) of a strain (G, 6) with engineering shear."""
        swelling = strain[:, 0] + strain[:, 1] + strain[:, 2]
        fitted = [
            np.einsum("egl,el->eg", basis, np.einsum("egl,eg->el", basis, weights * each)).ravel()
            for basis, weights, each in zip(
                self._linear, self._weights, self.quadrature.by_block(swelling), strict=True
            )
        ]
        stress = strain * (2 / _TWICE) * self.shear[:, None]
        stress[:, :3] += (self._bulk * np.concatenate(fitted) - 2 / 3 * self.shear * swelling)[:, None]
        return stress

    def returned(self, state: PlasticState, strain: Floats) -> tuple[PlasticState, Flow]:
        """The state after a further strain (G, 6)."""
        stress, plastic = state.stress + self.trial(strain), state.plastic.copy()
        relative = deviator(stress) - self.hardening[:, None] * plastic
        size = np.sqrt(inner(relative, relative))
        points = np.flatnonzero(size > self.radius)
        direction, shear = relative[points] / size[points, None], self.shear[points]
        amount = (size - self.radius)[points] / (2 * shear + self.hardening[points])
        plastic[points] += amount[:, None] * direction
        stress[points] -= (2 * shear * amount)[:, None] * direction
        return PlasticState(stress, plastic), Flow(points, direction, 2 * shear * amount / size[points])

    def elastic_reach(self, state: PlasticState, stress: Floats) -> float:
        """The multiple of a stress (G, 6) that can be added to a state before any point yields."""
        start, step = deviator(state.stress) - self.hardening[:, None] * state.plastic, deviator(stress)
        a, b, c = inner(step, step), inner(start, step), np.minimum(inner(start, start) - self.radius**2, 0)
        moved = a > 1e-24 * a.max()
        return float(((np.sqrt(b * b - a * c) - b)[moved] / a[moved]).min(initial=np.inf))

    def tangent(self, flow: Flow | None) -> Floats:
        """The stiffness (pairs, 3, 3): C − 2μ (ρ I_dev + (2μ / (2μ + ⅔ H) − ρ) n ⊗ n), with ρ the share relaxed."""
        if flow is None or not len(flow.points):
            return self._elastic.copy()
        points, count = flow.points, len(self.shear)
        double = 2 * self.shear[points]
        scale = (1 - _LEAST_STIFFNESS) * double * self.quadrature.weights[points]
        isotropic, along, direction = np.zeros(count), np.zeros(count), np.zeros((count, 6))
        isotropic[points], direction[points] = scale * flow.relaxed, flow.direction
        along[points] = scale * (double / (double + self.hardening[points]) - flow.relaxed)
        by_block = (self.quadrature.by_block(each) for each in (isotropic, along, direction))
        return self._without([self._softening(*each) for each in zip(self.quadrature.blocks, *by_block, strict=True)])

    def _softening(self, block: Block, isotropic: Floats, along: Floats, direction: Floats) -> tuple[Integers, Floats]:
        """The elements (e,) of a block that yield, and the stiffness (e, c k, c k) that they lose."""
        elements = np.flatnonzero(isotropic.any(axis=1))
        rows = self._strain_rows(block, elements)
        flowing = np.einsum("egs,egsk->egk", direction[elements], rows)
        rows[:, :, :3] -= rows[:, :, :3].mean(axis=2, keepdims=True)
        rows *= np.sqrt(isotropic[elements, :, None] / _TWICE)[..., None]
        rows = rows.reshape(len(elements), 6 * rows.shape[1], rows.shape[3])
        return elements, rows.transpose(0, 2, 1) @ rows + flowing.transpose(0, 2, 1) @ (
            along[elements, :, None] * flowing
        )

    def _locking(self, index: int) -> tuple[Integers, Floats]:
        """The same, for the stiffness against changes of volume that are not linear."""
        block, weights, basis = self.quadrature.blocks[index], self._weights[index][..., None], self._linear[index]
        parts = [block.d_dr + block.over_r, np.zeros_like(block.d_dz), block.d_dz]
        swelling = np.concatenate([parts[component] for component in self._components], axis=2)
        rest = swelling - basis @ (basis.transpose(0, 2, 1) @ (weights * swelling))
        return np.arange(len(block.cells)), rest.transpose(0, 2, 1) @ (weights * rest)

    def _strain_rows(self, block: Block, elements: Integers) -> Floats:
        """B (e, g, 6, c k): the strain, with engineering shear, from each component at each node."""
        r, z, m = block.d_dr[elements], block.d_dz[elements], block.over_r[elements]
        rows = np.zeros((*r.shape[:2], 6, len(self._components), r.shape[2]))
        rows[:, :, 0, 0], rows[:, :, 1, 0], rows[:, :, 2, -1], rows[:, :, 5, 0], rows[:, :, 5, -1] = r, m, z, z, r
        if 1 in self._components:
            rows[:, :, 3, 1], rows[:, :, 4, 1] = r - m, z
        return rows.reshape(*rows.shape[:3], len(self._components) * r.shape[2])

    def _without(self, losses: list[tuple[Integers, Floats]]) -> Floats:
        """The elastic stiffness (pairs, 3, 3), less that of some elements of each block."""
        blocks, count = self._elastic.copy(), len(self._components)
        for index, (elements, matrices) in enumerate(losses):
            size = matrices.shape[1] // count
            parts = matrices.reshape(len(elements), count, size, count, size).transpose(1, 3, 0, 2, 4)
            for row, column in np.ndindex(count, count):
                lost = self.pattern.gathered_from(index, elements, parts[row, column])
                blocks[:, self._components[row], self._components[column]] -= lost
        return blocks


def _linear_basis(block: Block, weights: Floats) -> Floats:
    """(e, g, 3) the linear functions of each element, orthonormal under its weights (e, g)."""
    plain = np.column_stack([np.ones(len(block.element.points)), block.element.points])
    lower = np.linalg.cholesky(plain.T @ (weights[..., None] * plain))
    return plain @ np.linalg.inv(lower).transpose(0, 2, 1)
