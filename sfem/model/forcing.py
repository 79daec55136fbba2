"""Loads as Fourier series on a mesh."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sfem.fields.fourier import NEGLIGIBLE, circle_weights
from sfem.types import Floats, Integers, Series


@dataclass(frozen=True, eq=False)
class Forcing:
    """One load, for the harmonics 0, 1, 2...

    Attributes:
        forces: pairs of nodes (k,) and their forces r, θ, z per radian (k, 3, harmonics).
        heating: free thermal strains (G, harmonics) at the integration points.
        displacements: nodes (k,), a direction (0 to 2 for r, θ, z), and how far they move along it (k, harmonics).
        strains: other strains (G, 6, harmonics) that cause no stress, with engineering shear.
    """

    forces: Sequence[tuple[Integers, Series]] = ()
    heating: Sequence[Series] = ()
    displacements: Sequence[tuple[Integers, int, Series]] = ()
    strains: Sequence[Series] = ()

    def __add__(self, other: Forcing) -> Forcing:
        return Forcing(
            [*self.forces, *other.forces],
            [*self.heating, *other.heating],
            [*self.displacements, *other.displacements],
            [*self.strains, *other.strains],
        )

    @property
    def _terms(self) -> list[Series]:
        forces, moved = [series for _, series in self.forces], [series for _, _, series in self.displacements]
        return [*forces, *moved, *self.heating, *self.strains]

    @property
    def harmonics(self) -> list[int]:
        """Those that carry load."""
        loaded: set[int] = set()
        for series in self._terms:
            sizes = _sizes(series)
            loaded.update(np.flatnonzero(sizes > NEGLIGIBLE * sizes.max()).tolist())
        return sorted(loaded)

    def share_beyond(self, highest: int) -> float:
        """The largest share, as a root mean square, that any term has above a harmonic."""
        return max((share_beyond(series, highest) for series in self._terms), default=0.0)

    def nodal_forces(self, node_count: int, harmonics: Integers) -> Series:
        """(nodes, 3, harmonics)"""
        total = np.zeros((node_count, 3, len(harmonics)), complex)
        for nodes, series in self.forces:
            total[nodes] += _picked(series, harmonics)
        return total

    def imposed(self, node_count: int, harmonics: Integers) -> Series:
        """(nodes, 3, harmonics) the displacements that are imposed, and 0 elsewhere."""
        total = np.zeros((node_count, 3, len(harmonics)), complex)
        for nodes, direction, series in self.displacements:
            total[nodes, direction] = _picked(series, harmonics)
        return total

    def initial_strain(self, harmonics: Integers) -> Series | None:
        """(G, 6, harmonics) the `heating` and the `strains` together, or None if there are none."""
        if not self.heating and not self.strains:
            return None
        total = np.zeros((len([*self.heating, *self.strains][0]), 6, len(harmonics)), complex)
        for series in self.heating:
            total[:, :3] += _picked(series, harmonics)[:, None]
        for series in self.strains:
            total += _picked(series, harmonics)
        return total

    def part(self, harmonic: int, factor: complex) -> Forcing:
        """One harmonic alone, times a factor. A factor of −i turns cos nθ into sin nθ."""
        return self._mapped(lambda series: series * (factor * (np.arange(series.shape[-1]) == harmonic)))

    def _mapped(self, change: Callable[[Series], Series]) -> Forcing:
        return Forcing(
            [(nodes, change(each)) for nodes, each in self.forces],
            list(map(change, self.heating)),
            [(nodes, direction, change(each)) for nodes, direction, each in self.displacements],
            list(map(change, self.strains)),
        )


def share_beyond(series: Series, highest: int) -> float:
    """The share of a series (..., harmonics from 0), as a root mean square, that lies above a harmonic."""
    power = _sizes(series) ** 2 * circle_weights(np.arange(series.shape[-1]))
    return float(np.sqrt(power[highest + 1 :].sum() / power.sum())) if power.any() else 0.0


def _sizes(series: Series) -> Floats:
    return np.linalg.norm(series.reshape(-1, series.shape[-1]), axis=0)


def _picked(series: Series, harmonics: Integers) -> Series:
    known = harmonics < series.shape[-1]
    return series[..., np.where(known, harmonics, 0)] * known
