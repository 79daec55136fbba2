"""From displacements to stresses to nodal forces, with no assembled matrix.

Stiffness that varies around the axis couples the harmonics. It is applied in θ-space, where it is a product.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sfem.fields.fourier import from_stations, to_stations
from sfem.model.model import Model
from sfem.model.quadrature import Quadrature, product
from sfem.types import Floats, Integers, Series

HARMONIC_0 = np.zeros(1, dtype=np.int64)
_VALUES_AT_ONCE = 100_000


def all_round(operation: Callable[[Series, Integers], Series], values: Floats) -> Floats:
    """An operation on series, such as `Elasticity.strain`, for plain values that are the same at every angle."""
    return operation(values[..., None].astype(complex), HARMONIC_0)[..., 0].real


def station_count(highest: int) -> int:
    """Angles at which harmonics up to n, times a stiffness with those up to 2n, leave no alias below n."""
    quick = (2**a * 3**b * 5**c for a in range(12) for b in range(4) for c in range(3))
    return 1 if highest == 0 else 4 * min(size for size in quick if size > highest)


@dataclass(frozen=True, eq=False)
class Elasticity:
    """Hooke's law at the G integration points.

    Attributes:
        lame, shear: (elements,) the constants λ and μ.
        factor: (G, stations) multiplies both, at equal angles from 0. One station stands for all angles.
    """

    quadrature: Quadrature
    lame: Floats
    shear: Floats
    factor: Floats

    @classmethod
    def of(cls, model: Model, quadrature: Quadrature, factor: Series, highest: int) -> Elasticity:
        """For the harmonics up to `highest`, with the series (G, harmonics) of the stiffness factor."""
        young, poisson = np.array([(each.young, each.poisson) for each in model.materials], dtype=float).T
        shear = young / (2 * (1 + poisson))
        lame = 2 * shear * poisson / (1 - 2 * poisson)
        stations = station_count(highest) if factor.shape[1] > 1 else 1
        around = to_stations(factor[:, : 2 * highest + 1], stations)
        return cls(quadrature, lame[model.element_material], shear[model.element_material], around)

    def softened(self, remaining: Floats) -> Elasticity:
        """With this share (elements, stations) of the stiffness left."""
        return replace(self, factor=self.factor * remaining[self.quadrature.elements])

    def stress(self, displacement: Series, harmonics: Integers, initial: Series | None = None) -> Series:
        """(G, 6, h) from displacements (nodes, 3, h) and initial strains (G, 6, h)."""
        return self.scaled(self.undamaged_stress(displacement, harmonics, initial))

    def undamaged_stress(self, displacement: Series, harmonics: Integers, initial: Series | None) -> Series:
        """The same, before the stiffness `factor`."""
        strain = self.strain(displacement, harmonics)
        if initial is not None:
            strain -= initial
        return self.hooke(strain)

    def strain(self, displacement: Series, harmonics: Integers) -> Series:
        """(G, 6, h) from displacements (nodes, 3, h), with engineering shear."""
        d_dr, d_dz, over_r = (product(matrix, displacement) for matrix in self.quadrature.operators)
        turn = 1j * harmonics
        strain = np.empty((len(d_dr), 6, len(harmonics)), complex)
        strain[:, 0] = d_dr[:, 0]
        strain[:, 1] = over_r[:, 0] + turn * over_r[:, 1]
        strain[:, 2] = d_dz[:, 2]
        strain[:, 3] = turn * over_r[:, 0] + d_dr[:, 1] - over_r[:, 1]
        strain[:, 4] = d_dz[:, 1] + turn * over_r[:, 2]
        strain[:, 5] = d_dz[:, 0] + d_dr[:, 2]
        return strain

    def hooke(self, strain: Series) -> Series:
        """Turn such a strain into its stress before the stiffness `factor`, in place."""
        lame, shear = (constant[self.quadrature.elements, None] for constant in (self.lame, self.shear))
        swelling = lame * (strain[:, 0] + strain[:, 1] + strain[:, 2])
        stress = np.multiply(strain, (shear * [2, 2, 2, 1, 1, 1])[:, :, None], out=strain)
        stress[:, :3] += swelling[:, None]
        return stress

    def compliance(self, stress: Floats) -> Floats:
        """The strain (G, 6) that causes a stress (G, 6), at the mean stiffness `factor`."""
        lame, shear = (constant[self.quadrature.elements, None] for constant in (self.lame, self.shear))
        strain = stress.copy()
        strain[:, :3] -= lame / (3 * lame + 2 * shear) * stress[:, :3].sum(axis=1, keepdims=True)
        return strain / (shear * [2, 2, 2, 1, 1, 1] * self.factor.mean(axis=1, keepdims=True))

    def scaled(self, stress: Series) -> Series:
        """Multiply (G, 6, h) by the stiffness factor, in place. If that varies, h counts from harmonic 0."""
        stations = self.factor.shape[1]
        if stations == 1:
            stress *= self.factor[:, None]
            return stress
        step = max(1, _VALUES_AT_ONCE // (6 * stations))
        for start in range(0, len(stress), step):
            rows = slice(start, start + step)
            around = to_stations(stress[rows], stations)
            around *= self.factor[rows, None]
            stress[rows] = from_stations(around, stress.shape[2])
        return stress

    def forces(self, stress: Series, harmonics: Integers) -> Series:
        """The nodal forces per radian (nodes, 3, h) that hold stresses (G, 6, h) in balance."""
        weights, turn = self.quadrature.weights[:, None, None], 1j * harmonics
        d_dr, d_dz, over_r = (matrix.T for matrix in self.quadrature.operators)
        _, tt, _, rt, tz, _ = stress.transpose(1, 0, 2)
        hoop = np.stack([tt - turn * rt, -turn * tt - rt, -turn * tz], axis=1)
        forces = product(over_r, weights * hoop)
        forces += product(d_dr, weights * stress[:, [0, 3, 5]])
        forces += product(d_dz, weights * stress[:, [5, 4, 2]])
        return forces
