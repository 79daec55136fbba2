"""Damage against the parameter of a strain-life criterion, a stress that equals the amplitude while that is elastic."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from postproc.strength.material import Strength
from postproc.strength.power_curve import PowerCurve
from postproc.types import Floats

_REVERSALS = np.geomspace(1e40, 1e-6, 2000)


@dataclass(frozen=True, eq=False)
class ParameterCurve:
    """The `parameter` of a uniaxial test against its reversals, its `chords`, and Fatemi and Socie's k / yield."""

    parameter: Callable[[Floats], Floats]
    chords: PowerCurve
    sensitivity: float

    def damage(self, value: Floats) -> Floats:
        """1 / N at each value of the parameter."""
        rough = self.chords.damage(value)
        guess = np.clip(rough, 1e-280, 1e280)
        for _ in range(2):
            guess = np.clip(guess * (rough / self.chords.damage(self.parameter(2 / guess))), 1e-280, 1e280)
        return np.where(rough > 0, guess, 0.0)


@lru_cache(maxsize=16)
def parameter_curve(strength: Strength, criterion: str, k: float | None) -> ParameterCurve:
    """√(σ_max ε_a E) for "swt", and E γ_a (1 + k σ_max / σ_y) for "fatemi-socie"."""
    user = f"the {criterion} criterion"
    constants, young, poisson = (strength.require(key, user) for key in ("strain_life", "young", "poisson"))
    sensitivity = 0.0 if criterion == "swt" else (1.0 if k is None else k) / strength.require("yield_strength", user)

    def parameter(reversals: Floats) -> Floats:
        stress = constants.strength_coefficient * reversals**constants.strength_exponent
        plastic = young * constants.ductility_coefficient * reversals**constants.ductility_exponent
        if criterion == "swt":
            return np.sqrt(stress * (stress + plastic))
        return ((1 + poisson) * stress + 1.5 * plastic) * (1 + sensitivity * stress / 2)

    values = parameter(_REVERSALS)
    slopes = -np.diff(np.log(_REVERSALS)) / np.diff(np.log(values))
    return ParameterCurve(parameter, PowerCurve.through(values, 2 / _REVERSALS, slopes[0], slopes[-1]), sensitivity)
