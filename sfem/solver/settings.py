"""How the solver works."""

from dataclasses import dataclass
from numbers import Integral

from sfem.errors import ModelError, finite

MAX_HARMONICS = 1000
METHODS = ("cg", "block")


@dataclass(frozen=True)
class SolverSettings:
    """Settings of `solve`.

    Attributes:
        harmonics: the highest n. By default it rises until the rest of the series hardly matters.
        tolerance: ζ; the iteration ends when Σ|Δu|² ≤ ζ Σ|u|².
        method: "block" is the plain block iteration; "cg" uses its blocks to precondition conjugate gradients.
        accuracy: refine an outline or a shape until the estimated error of the high stresses is below this
            share, such as 0.005.
    """

    harmonics: int | None = None
    tolerance: float = 1e-12
    method: str = "cg"
    max_iterations: int = 500
    accuracy: float | None = None

    def __post_init__(self) -> None:
        if self.harmonics is not None:
            _check_whole("harmonics", self.harmonics, 0, MAX_HARMONICS)
        _check_whole("max_iterations", self.max_iterations, 1, 100_000)
        if not 0 < finite("tolerance", self.tolerance) < 1:
            raise ModelError(f"tolerance must be above 0 and below 1, such as 1e-12, not {self.tolerance:g}")
        if self.method not in METHODS:
            raise ModelError(f'method must be "cg" or "block", not {self.method!r}')
        if self.accuracy is not None and not 1e-4 <= finite("accuracy", self.accuracy) <= 0.2:
            raise ModelError(f"accuracy must be from 0.0001 to 0.2, where 0.01 is 1%, not {self.accuracy:g}")


def _check_whole(key: str, value: object, least: int, most: int) -> None:
    """Refuse anything but a whole number in this range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ModelError(f"{key} must be a whole number from {least} to {most:,}, not {value!r}")
