"""How fast damage grows in a body that already has some."""

from collections.abc import Sequence

import numpy as np

from postproc.coupled.averaging import Averaging
from postproc.errors import InputError
from postproc.loading import Loading
from postproc.maps.channels import unit_channels
from postproc.multiaxial import CRITERIA, FatigueModel, assess
from postproc.multiaxial.criteria import STRAIN_LIFE
from postproc.strength import Strength
from postproc.types import Flags, Floats, Integers
from sfem.solver.softening import Softening

# The stiffness of a failed place, which keeps the equations solvable.
_RESIDUAL = 1e-3
# Places whose stress is below this share of the highest are too slow to matter, and are not assessed.
_IDLE = 0.05


def check_model(fatigue: FatigueModel, strengths: Sequence[Strength]) -> None:
    """Refuse a model that gives no rate of damage from the stress alone."""
    if CRITERIA[fatigue.criterion].family == STRAIN_LIFE:
        raise InputError(f"coupled damage is elastic, so it cannot use the {fatigue.criterion} criterion")
    rule = fatigue.damage_rule
    if not rule.is_linear and not rule.needs_mean:
        raise InputError(
            f"coupled damage needs a rule under which each cycle's damage stands alone, which {rule.name} "
            "is not: use rabotnov, haibach or miner"
        )
    for strength in strengths:
        rule.sn_curve(strength)


class Rates:
    """Rabotnov's law, written for any S-N curve: d(1 − D)^(n+1) / dN = −1 / N*(σ).

    σ is (1 − D) times the nonlocal effective stress, so a uniform bar lasts exactly its S-N life.
    """

    def __init__(
        self,
        body: Softening,
        averaging: Averaging,
        loading: Loading,
        strengths: Sequence[Strength],
        fatigue: FatigueModel,
        material: Integers,
        immune: Flags,
    ) -> None:
        self._body, self._averaging, self._strengths, self._fatigue = body, averaging, strengths, fatigue
        self._loads, self._loading = unit_channels(body, loading)
        self._material, self._immune = material, immune
        rule = fatigue.damage_rule
        is_law = rule.name.startswith("rabotnov")
        exponents = [rule.constants(each)["exponent"] if is_law else rule.sn_curve(each).slope for each in strengths]
        self._power = np.array(exponents, dtype=float)[material, None] + 1
        self.initial = rule.initial_damage or 0.0
        # The rule's own life runs from its initial to its critical damage.
        self._capacity = (1 - self.initial) ** self._power - (1 - (rule.critical_damage or 1.0)) ** self._power

    def __call__(self, damage: Floats, failed: Flags) -> tuple[Floats, Floats]:
        """dD/dN (elements, stations), with N in the loading's unit of life, and how far each load moves the body."""
        series, movements = self._body.solve(
            self._loads, np.where(failed, _RESIDUAL, 1 - damage), failed.sum(axis=1) == 0
        )
        effective = self._averaging(series, self._body.stations, ~failed)
        active = ~failed & ~self._immune[:, None]
        used = np.zeros(damage.shape)
        for index, strength in enumerate(self._strengths):
            sizes = np.abs(effective).max(axis=3) * (active & (self._material == index)[:, None])[..., None]
            here = (sizes > _IDLE * sizes.max(axis=(0, 1))).any(axis=2)
            found = assess(effective[here] * (1 - damage[here])[:, None, None], self._loading, strength, self._fatigue)
            assert found.life is not None
            used[here] = 1 / found.life
        return used * self._capacity / (self._power * (1 - damage) ** (self._power - 1)), movements
