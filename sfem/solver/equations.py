"""The equations of a set of harmonics: one alone in a uniform body, or all together where they couple."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sfem.errors import ConvergenceError
from sfem.fields.fourier import circle_weights
from sfem.model.forcing import Forcing
from sfem.model.model import Model
from sfem.model.quadrature import Quadrature
from sfem.model.rigid_motion import balanced, free_motions, remove_motions, rigid_shapes
from sfem.solver.block_iteration import METHODS, block_iteration
from sfem.solver.cholesky import Factoriser
from sfem.solver.diagonal_block import DiagonalBlock
from sfem.solver.elasticity import Elasticity
from sfem.solver.settings import SolverSettings
from sfem.solver.stiffness import Pattern, Stiffness
from sfem.types import Integers, Series

# One harmonic is solved at once. Further steps only polish away rounding, or show that they cannot.
_DIRECT = SolverSettings(tolerance=1e-12, max_iterations=8)
_ROUNDING = 1e-9


class Discretisation:
    """What all harmonics of a model share."""

    def __init__(self, model: Model) -> None:
        section = model.section
        self.model = model
        self.quadrature = Quadrature(section)
        self.factorise = Factoriser(Pattern(self.quadrature))
        self.volumes = np.zeros(len(section.nodes))
        for block in self.quadrature.blocks:
            shares = np.repeat(block.weights.mean(axis=1), block.cells.shape[1])
            self.volumes += np.bincount(block.cells.ravel(), shares, len(self.volumes))
        self.motions = free_motions(section, model.held, self.volumes)

    def stiffness(self, elasticity: Elasticity) -> Stiffness:
        """The assembled matrices of the diagonal blocks."""
        return Stiffness(self.factorise.pattern, elasticity)

    def system(self, elasticity: Elasticity, stiffness: Stiffness, harmonics: Iterable[int]) -> System:
        """The equations of these harmonics. Each block is factored when it first meets a load."""
        axis, blocks = self.model.section.nodes[:, 0] == 0, []
        for harmonic in harmonics:
            held = self.model.held.copy()
            for motion in self.motions:
                held[motion.pin] |= motion.harmonic == harmonic
            blocks.append(DiagonalBlock(stiffness, self.factorise, harmonic, held, axis))
        return System(self, elasticity, blocks, np.array([block.harmonic for block in blocks]))

    def forces(self, forcing: Forcing, harmonics: Integers) -> Series:
        """The nodal forces (nodes, 3, harmonics), checked for balance along the free motions."""
        size = sum(float(np.abs(series).sum()) for _, series in forcing.forces)
        forces = forcing.nodal_forces(len(self.volumes), harmonics)
        return balanced(forces, harmonics, self.motions, self.volumes, size)


@dataclass(frozen=True, eq=False)
class State:
    """A solved load: `displacement` and support `reactions` (nodes, 3, h), and `stress` (G, 6, h)."""

    displacement: Series
    reactions: Series
    stress: Series
    history: list[float]


@dataclass(frozen=True, eq=False)
class System:
    """R(u) = P. The diagonal `blocks` may come from another stiffness than `elasticity`'s."""

    discretisation: Discretisation
    elasticity: Elasticity
    blocks: list[DiagonalBlock]
    harmonics: Integers

    def reactions(self, displacement: Series) -> Series:
        """R(u), computed from the stresses."""
        return self.elasticity.forces(self.elasticity.stress(displacement, self.harmonics), self.harmonics)

    def correction(self, residual: Series) -> Series:
        """K_λλ⁻¹ of each harmonic's residual."""
        return np.stack([block(residual[..., column]) for column, block in enumerate(self.blocks)], axis=2)

    def work(self, first: Series, second: Series) -> float:
        """The inner product, over the whole circle."""
        return float(np.vdot(first * circle_weights(self.harmonics), second).real)

    def loads(self, forcing: Forcing) -> Series:
        """P: the nodal forces, and those with which thermal strain pushes."""
        forces = self.discretisation.forces(forcing, self.harmonics)
        if (thermal := forcing.thermal_strain(self.harmonics)) is None:
            return forces
        restrained = self.elasticity.stress(np.zeros_like(forces), self.harmonics, thermal)
        return forces - self.elasticity.forces(restrained, self.harmonics)

    def solve(self, forcing: Forcing, settings: SolverSettings) -> State:
        """The state under one load."""
        loads = self.loads(forcing)
        if len(self.blocks) > 1:
            displacement, history = METHODS[settings.method](self, loads, np.zeros_like(loads), settings)
            self._close_balance(displacement, loads)
            return self._state(forcing, displacement, history)[0]
        state, unbalanced = self._state(forcing, self.correction(loads), [1.0])
        if np.abs(self.blocks[0].reduced(unbalanced[..., 0])).sum() <= _ROUNDING * np.abs(loads).sum():
            return state
        return self._state(forcing, *self._polished(loads, state.displacement))[0]

    def _state(self, forcing: Forcing, displacement: Series, history: list[float]) -> tuple[State, Series]:
        """The state, and the forces that its stresses leave unbalanced at all nodes."""
        shared = self.discretisation
        remove_motions(displacement, self.harmonics, shared.motions, shared.volumes)
        stress = self.elasticity.stress(displacement, self.harmonics, forcing.thermal_strain(self.harmonics))
        unbalanced = self.elasticity.forces(stress, self.harmonics) - shared.forces(forcing, self.harmonics)
        reactions = unbalanced * shared.model.held.any(axis=1).reshape(-1, 1, 1)
        return State(displacement, reactions, stress, history), unbalanced

    def _polished(self, loads: Series, start: Series) -> tuple[Series, list[float]]:
        try:
            return block_iteration(self, loads, start, _DIRECT)
        except ConvergenceError:
            raise ConvergenceError(
                f"rounding swamps the solution of harmonic {self.harmonics[0]}. Look for an extremely slender "
                "part, a poisson very near 0.5, or loads and stiffnesses of absurd sizes"
            ) from None

    def _close_balance(self, displacement: Series, loads: Series) -> None:
        """A last Galerkin step on the rigid motions, after which the residual has no resultant.

        The reactions then balance the loads whatever the tolerance.
        """
        nodes, shapes = self.discretisation.model.section.nodes, []
        for harmonic, family in ((0, 1), (1, 1), (1, 1j)):
            for rigid in rigid_shapes(nodes - [0, nodes[:, 1].mean()], harmonic):
                shapes.append(np.zeros((*rigid.shape, 2), complex))
                shapes[-1][..., harmonic] = self.blocks[harmonic].admissible(family * rigid / abs(rigid).max())
        weights = circle_weights(self.harmonics[:2])

        def works(forces: Series) -> list[float]:
            return [float(np.vdot(shape * weights, forces[..., :2]).real) for shape in shapes]

        padding = [(0, 0), (0, 0), (0, len(self.blocks) - 2)]
        matrix = [works(self.reactions(np.pad(shape, padding))) for shape in shapes]
        amounts = np.linalg.lstsq(np.array(matrix), works(loads - self.reactions(displacement)))[0]
        displacement[..., :2] += np.tensordot(amounts, shapes, 1)
