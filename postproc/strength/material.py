"""What is known of a material's strength."""

from dataclasses import dataclass
from typing import Any

from postproc.checks import finite, positive
from postproc.errors import InputError
from postproc.strength.sn_curve import SNCurve
from postproc.strength.strain_life import StrainLife

_STRESSES = ("ultimate", "yield_strength", "bending_limit", "torsion_limit", "young", "fracture_strength")
_CURVES = {"sn": SNCurve, "strain_life": StrainLife, "torsion_sn": SNCurve}
_BELOW_ULTIMATE = ("yield_strength", "bending_limit", "torsion_limit")


@dataclass(frozen=True)
class Strength:
    """Fatigue and static strength. Give what the chosen criterion, correction and rule need.

    Attributes:
        sn: the S-N curve for fully reversed normal stress.
        ultimate, yield_strength: in tension.
        bending_limit, torsion_limit: fully reversed fatigue limits, as amplitudes.
        young, poisson: for the criteria that work with strain.
        fracture_strength: the true fracture strength, for Morrow's correction.
        strain_life: constants of the strain-life curve.
        torsion_sn: the S-N curve for fully reversed torsion, for the integral criterion.
    """

    sn: SNCurve | None = None
    ultimate: float | None = None
    yield_strength: float | None = None
    bending_limit: float | None = None
    torsion_limit: float | None = None
    young: float | None = None
    poisson: float | None = None
    fracture_strength: float | None = None
    strain_life: StrainLife | None = None
    torsion_sn: SNCurve | None = None

    def __post_init__(self) -> None:
        for name in _STRESSES:
            if getattr(self, name) is not None:
                object.__setattr__(self, name, positive(_key(name), getattr(self, name)))
        for name, kind in _CURVES.items():
            if not isinstance(getattr(self, name), kind | None):
                raise InputError(f"{_key(name)} must be of type {kind.__name__}, not {getattr(self, name)!r}.")
        if self.poisson is not None and not -1 < finite("material.poisson", self.poisson) < 0.5:
            raise InputError(f"material.poisson must be above -1 and below 0.5, not {self.poisson:g}.")
        self._check_against_ultimate()

    def require(self, name: str, needed_by: str) -> Any:
        """The attribute `name`, or an InputError that says which key `needed_by` lacks."""
        value = getattr(self, name)
        if value is None:
            raise InputError(f"{needed_by[:1].upper()}{needed_by[1:]} needs {_key(name)}, which is not given.")
        return value

    def fatigue_limit(self, needed_by: str, key: str = "bending_limit") -> float:
        """A fatigue limit, times the factors on the S-N curve. The curve's knee stands in for `bending_limit`."""
        if key == "bending_limit" and self.bending_limit is None and self.sn and self.sn.knee_amplitude:
            return self.sn.knee_amplitude
        return self.require(key, needed_by) * (self.sn.factor if self.sn else 1.0)

    def _check_against_ultimate(self) -> None:
        stresses = {name: getattr(self, name) for name in _BELOW_ULTIMATE}
        stresses["sn.knee_amplitude"] = self.sn and self.sn.knee_amplitude
        for name, stress in stresses.items():
            if stress and self.ultimate and stress > self.ultimate:
                raise InputError(
                    f"{_key(name)} ({stress:g}) is above material.ultimate ({self.ultimate:g}). "
                    "Are both in the same unit?"
                )


def _key(name: str) -> str:
    return "material.yield" if name == "yield_strength" else f"material.{name}"
