"""The stiffness of one harmonic, K0 + n K1 + n² K2, with the material averaged around the axis.

Its unknowns are the amplitudes of u_r, u_z ~ cos nθ and u_θ ~ sin nθ, in which it is real and symmetric.
"""

import numpy as np

from sfem.model.quadrature import Block, Quadrature
from sfem.solver.elasticity import Elasticity
from sfem.types import Floats, Integers


class Pattern:
    """The pairs of nodes that share an element, as `rows` ≥ `columns`, sorted by column."""

    def __init__(self, quadrature: Quadrature) -> None:
        self.node_count = quadrature.node_count
        self._local, keys = [], []
        for block in quadrature.blocks:
            size = block.cells.shape[1]
            first, second = np.tril_indices(size)
            a, b = block.cells[:, first].astype(np.int64), block.cells[:, second].astype(np.int64)
            offsets = size * size * np.arange(len(a))[:, None]
            straight, mirrored = first * size + second + offsets, second * size + first + offsets
            self._local.append((np.where(a >= b, straight, mirrored), np.where(a >= b, mirrored, straight)))
            keys.append((np.minimum(a, b) * self.node_count + np.maximum(a, b)).ravel())
        pairs, self._slots = np.unique(np.concatenate(keys), return_inverse=True)
        self.columns, self.rows = np.divmod(pairs, self.node_count)

    def gathered(self, matrices: list[Floats], transposed: bool = False) -> Floats:
        """(pairs,) the sum of element matrices, given as (e, k, k) for each block."""
        parts = [each.ravel()[local[transposed]].ravel() for each, local in zip(matrices, self._local, strict=True)]
        return np.bincount(self._slots, np.concatenate(parts), len(self.rows)).astype(float, copy=False)

    def gathered_from(self, block: int, elements: Integers, matrices: Floats) -> Floats:
        """(pairs,) the sum of the matrices (e, k, k) of some elements (e,) of one block."""
        local, first = self._local[block][0], sum(each[0].size for each in self._local[:block])
        slots = self._slots[first : first + local.size].reshape(local.shape)[elements]
        size = matrices.shape[1] ** 2
        values = np.take_along_axis(matrices.reshape(len(elements), size), local[elements] % size, 1)
        return np.bincount(slots.ravel(), values.ravel(), len(self.rows)).astype(float, copy=False)


class Stiffness:
    """The three matrices, each as its non-zero components (row, column) → (pairs,)."""

    def __init__(self, pattern: Pattern, elasticity: Elasticity) -> None:
        quadrature = elasticity.quadrature
        weights = quadrature.by_block(quadrature.weights * elasticity.factor.mean(axis=1))
        blocks = [_element_matrices(b, w, elasticity) for b, w in zip(quadrature.blocks, weights, strict=True)]
        self.pattern = pattern
        self._terms: dict[tuple[int, int, int], Floats] = {}
        for power, row, column in blocks[0]:
            matrices = [block[power, row, column] for block in blocks]
            self._terms[power, row, column] = pattern.gathered(matrices)
            if row != column:
                self._terms[power, column, row] = pattern.gathered(matrices, transposed=True)

    def blocks(self, harmonic: int) -> Floats:
        """(pairs, 3, 3) for one harmonic."""
        blocks = np.zeros((3, 3, len(self.pattern.rows)))
        for (power, row, column), values in self._terms.items():
            blocks[row, column] += harmonic**power * values
        return blocks.transpose(2, 0, 1)

    @property
    def pairs(self) -> tuple[Integers, Integers]:
        """The row and column node (pairs,) of each block."""
        return self.pattern.rows, self.pattern.columns


def _element_matrices(block: Block, weights: Floats, elasticity: Elasticity) -> dict[tuple[int, int, int], Floats]:
    """(e, k, k) for each power of n and pair of components. Letters r, z and m are ∂/∂r, ∂/∂z and 1/r."""
    r, z, m = block.d_dr, block.d_dz, block.over_r
    weighted_r, weighted_z, weighted_m = ((weights[..., None] * each).transpose(0, 2, 1) for each in (r, z, m))
    rr, zz, mm = weighted_r @ r, weighted_z @ z, weighted_m @ m
    rz, rm, mz = weighted_r @ z, weighted_r @ m, weighted_m @ z
    zr, mr, zm = (each.transpose(0, 2, 1) for each in (rz, rm, mz))
    lame, shear = (constant[block.elements, None, None] for constant in (elasticity.lame, elasticity.shear))
    axial = lame + 2 * shear
    return {
        (0, 0, 0): axial * (rr + mm) + lame * (rm + mr) + shear * zz,
        (0, 1, 1): shear * (rr - rm - mr + mm + zz),
        (0, 2, 2): axial * zz + shear * rr,
        (0, 0, 2): lame * (rz + mz) + shear * zr,
        (1, 0, 1): lame * rm + (axial + shear) * mm - shear * mr,
        (1, 1, 2): lame * mz - shear * zm,
        (2, 0, 0): shear * mm,
        (2, 1, 1): axial * mm,
        (2, 2, 2): shear * mm,
    }
