"""Rabotnov's law, dD/dN = A (σ / (σ_B (1 − D)))^n (Pyskunov, Gulyar and Mytsyuk 2009, equation 1.11).

It integrates to (1 − D)^(n+1) = (1 − D0)^(n+1) − Σ N_s / N*(σ_s), with N*(σ) = σ_B^n / ((n+1) A σ^n).
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from postproc.damage.linear_sum import LinearSum
from postproc.damage.stages import Stages
from postproc.strength import PowerCurve, SNCurve
from postproc.types import Floats

_ARC_POINTS, _CELLS = 48, 12_000


def rabotnov_coefficient_from_paper(paper_coefficient: float, exponent: float) -> float:
    """A of the differential law, from the constant that Pyskunov, Gulyar and Mytsyuk print.

    The paper integrates with n + 1 on the wrong side, so its constant is (n + 1)² A.
    """
    return paper_coefficient / (exponent + 1) ** 2


def rabotnov_sn(coefficient: float, exponent: float, ultimate: float) -> SNCurve:
    """The S-N curve N*(σ) that the constants A, n and σ_B stand for."""
    return SNCurve(exponent, coefficient=1 / ((exponent + 1) * coefficient)).scaled(ultimate)


def rabotnov_curve(sn: SNCurve, exponent: float, initial_damage: float, critical_damage: float) -> PowerCurve:
    """The fraction of the way from D0 to D* that one cycle uses."""
    capacity = (1 - initial_damage) ** (exponent + 1) - (1 - critical_damage) ** (exponent + 1)
    return sn.continued().times(1 / capacity)


def rabotnov(sn: SNCurve, stages: Stages, exponent: float, initial_damage: float, critical_damage: float) -> LinearSum:
    """(1 − D)^(n+1) falls linearly with the used fraction of life."""
    first, last = (1 - initial_damage) ** (exponent + 1), (1 - critical_damage) ** (exponent + 1)
    rate = rabotnov_curve(sn, exponent, initial_damage, critical_damage).damage(stages.amplitude)
    return LinearSum(stages, rate, lambda used: 1 - ((1 - used) * first + used * last) ** (1 / (exponent + 1)))


def tension_amplitude(amplitude: ArrayLike, mean: ArrayLike, exponent: float) -> Floats:
    """The fully reversed amplitude that does the same damage when only tension counts (equation 1.8).

    It has the same average of max(σ_m + σ_a sin ωt, 0)^n over a cycle. The arguments broadcast.
    """
    amplitude, mean = np.broadcast_arrays(np.asarray(amplitude, float), np.asarray(mean, float))
    peak = mean + amplitude
    pulls = (peak > 0) & (amplitude > 0)
    place = np.divide(amplitude, amplitude + peak, np.zeros(peak.shape), where=pulls)
    table, cells = _peak_factors(exponent), place * _CELLS
    cell = np.minimum(cells.astype(np.int64), _CELLS - 1)
    factor = table[cell] + (cells - cell) * (table[cell + 1] - table[cell])
    return np.where(pulls, peak * factor * (1 - place) ** (0.5 / exponent), 0.0)


@lru_cache(maxsize=8)
def _peak_factors(exponent: float) -> Floats:
    """That amplitude over the peak, against x = σ_a / (σ_a + σ_max). Its root at x = 1 is divided out."""
    place = np.minimum(np.arange(_CELLS + 1) / _CELLS, 1 - 1e-9)
    share = tensile_share(np.maximum(place / (1 - place), 1e-300), exponent) / tensile_share(1.0, exponent)
    return (share / np.sqrt(1 - place)) ** (1 / exponent)


def tensile_share(swing: ArrayLike, exponent: float) -> Floats:
    """The average over a cycle of max(σ / σ_max, 0)^n, for swing = σ_a / σ_max > 0 (any shape)."""
    swing = np.asarray(swing, float)
    half_arc = 2 * np.arcsin(np.sqrt(np.minimum(0.5 / swing, 1.0)))
    total = np.zeros(swing.shape)
    # The integrand is even at the peak and flat at the arc's end, where the midpoint rule is at its best.
    for fraction in (np.arange(_ARC_POINTS) + 0.5) / _ARC_POINTS:
        total += (1 - 2 * swing * np.sin(fraction * half_arc / 2) ** 2) ** exponent
    return total * half_arc / (np.pi * _ARC_POINTS)
