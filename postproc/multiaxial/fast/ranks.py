"""The loops of many signals, sorted by amplitude, for the integral criterion.

With few factors the signals of all points lie close together, so they share the counts of a grid of directions. A count
pairs up samples. With those pairs held, each loop's amplitude and mean are linear in the weights, and right to second
order in the angle from the direction that was counted.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.compiling import kernel
from postproc.loading.stretches import ELLIPSE, SPECTRUM
from postproc.multiaxial.fast.counter import count, plain_sizes
from postproc.multiaxial.fast.lookup import power_table
from postproc.multiaxial.fast.path import CLOSED, START, LoadPath
from postproc.multiaxial.fast.table import AMPLITUDE, COUNT, FIRST, MEAN, SECOND, STRETCH, Reading
from postproc.types import Floats, Integers

_MOST_SHARING = 3
# The first ranks stand alone. Later ones are sampled, in groups that grow by this ratio.
_SINGLE_RANKS, _GROWTH, _SPECTRAL_GROWTH = 512, 1.003, 1.02
_LOOPS_AT_ONCE = 300_000


@dataclass(frozen=True, eq=False)
class Ranks:
    """The ranks of a path's loops, where loops below the share `gate` of a stretch's largest are dropped."""

    load: LoadPath
    gate: float

    @cached_property
    def edges(self) -> Floats:
        """(ranks + 1,) the cycles that come before each rank."""
        load, path = self.load, self.load.path
        tried = np.vstack([np.eye(len(load.factors)), np.ones(len(load.factors))])
        most = self._listed(np.pad(tried, [(0, 0), (0, 1)]))[COUNT].sum(axis=1).max()
        if (load.kinds == SPECTRUM).any():
            return np.r_[0, np.geomspace(1e-9, 2 * most + 1, int(np.log(2e9 * most + 1e9) / np.log(_SPECTRAL_GROWTH)))]
        unit = (path.counts.min() if len(path.counts) == 1 else min(path.counts.min(), 1.0)) / (
            2 - path.layout[:, CLOSED].min()
        )
        # A sum of factors can turn more often than any one of them, but seldom twice as often.
        most = (
            min(2 * most + 8 * unit, (path.counts * np.diff(path.layout[:, START : START + 2])[:, 0] / 2).sum() + unit)
            / unit
        )
        singles = load.most_loops * 2 if len(load.factors) == 1 else _SINGLE_RANKS
        later = np.geomspace(singles, most + 1, int(np.log(max(most / singles, 1)) / np.log(_GROWTH)) + 2)
        return unit * np.unique(np.r_[np.arange(min(most + 1, singles)), later.round() if most > singles else []])

    @property
    def are_shared(self) -> bool:
        """Whether signals share the counts of a grid."""
        return len(self.load.factors) <= _MOST_SHARING and not (self.load.kinds == SPECTRUM).any()

    def rows(self, weights: Floats) -> tuple[np.ndarray, Integers, Floats]:
        """For signals with the weights (M, factors + 1): a table, each one's row (M,) in it, and its weights there.

        The table (rows, 2, k, ranks) has the parts of each rank's amplitude and mean that go with each of k weights.
        The signal's last weight adds to the mean.
        """
        if not self.are_shared:
            table = np.vstack(
                [self._ranked(part)[[AMPLITUDE, MEAN]].transpose(1, 0, 2) for part in self._parts(weights)]
            )
            return table[:, :, None].astype(np.float32), np.arange(len(weights)), np.tile([1.0, 0.0], (len(weights), 1))
        scale, divisions, table, is_counted = self.load.remembered(("grid", self.gate), self._empty_grid)
        cells = np.empty(len(weights), np.int64)
        _find_cells(weights, scale, divisions, cells)
        for missing in self._parts(np.unique(cells[~is_counted[cells]])):
            if len(missing := missing[~is_counted[missing]]):
                table[missing] = self._chords(_directions(missing, len(scale), divisions) / scale)
                is_counted[missing] = True
        return table, cells, weights

    def _parts(self, items: np.ndarray) -> list[np.ndarray]:
        return np.array_split(items, min(1 + len(items) * self.load.most_loops // _LOOPS_AT_ONCE, max(len(items), 1)))

    def _empty_grid(self) -> tuple:
        factors = len(self.load.factors)
        scale = plain_sizes(self.load, np.eye(factors))
        divisions = (1, 400, 64)[factors - 1] if self.load.cost < 2000 else (1, 120, 24)[factors - 1]
        cells = factors * divisions ** (factors - 1)
        table = np.zeros((cells, 2, factors, len(self.edges) - 1), np.float32)
        return np.maximum(scale, 1e-6 * scale.max() + 1e-300), divisions, table, np.zeros(cells, dtype=bool)

    def _listed(self, weights: Floats) -> Floats:
        return count(self.load, weights[:, None], Reading(gate=self.gate), power_table(1.0, 1.0), SECOND + 1)[1]

    def _ranked(self, weights: Floats) -> Floats:
        """(rows, M, ranks) the table of loops at the middle of each rank; zeros where a signal has no more."""
        listed = self._listed(weights)
        order = np.argsort(-listed[AMPLITUDE] * (listed[COUNT] > 0), axis=1)
        ends, middles = (
            np.take_along_axis(listed[COUNT], order, 1).cumsum(axis=1),
            (self.edges[1:] + self.edges[:-1]) / 2,
        )
        places = np.empty((len(ends), len(middles)), np.int64)
        _find_ranks(ends, middles, places)
        picked = np.take_along_axis(order, np.minimum(places, order.shape[1] - 1), 1)
        return listed[:, np.arange(len(order))[:, None], picked] * (places < order.shape[1])

    def _chords(self, directions: Floats) -> Floats:
        """(M, 2, factors, ranks) half of the step between each loop's reversals, and the middle of that step."""
        ranked, factors = self._ranked(np.pad(directions, [(0, 0), (0, 1)])), self.load.factors
        stretch, first, second = ranked[[STRETCH, FIRST, SECOND]].astype(int)
        one, other = factors[:, first], factors[:, second]
        chords = np.array([(one - other) / 2, (one + other) / 2])
        if (is_ellipse := self.load.kinds[stretch] == ELLIPSE).any():
            mean, a, b = (factors[:, self.load.path.layout[stretch[is_ellipse], START] + k] for k in range(3))
            along = directions[np.nonzero(is_ellipse)[0]].T
            reach = a * (a * along).sum(axis=0) + b * (b * along).sum(axis=0)
            chords[:, :, is_ellipse] = reach / np.maximum(ranked[AMPLITUDE][is_ellipse], 1e-300), mean
        return (chords * (ranked[COUNT] > 0)).transpose(2, 0, 1, 3)


def _directions(cells: Integers, factors: int, divisions: int) -> Floats:
    """(M, factors) the middles of cells on the faces of a cube."""
    face, *places = np.unravel_index(cells, (factors, *[divisions] * (factors - 1)))
    directions = np.ones((len(cells), factors))
    for shift, place in enumerate(places, 1):
        directions[np.arange(len(cells)), (face + shift) % factors] = (2 * place + 1) / divisions - 1
    return directions


@kernel
def _find_cells(weights: Floats, scale: Floats, divisions: int, cells: Integers) -> None:
    factors = len(scale)
    for row in range(len(weights)):
        face, largest = 0, 1e-300
        for factor in range(factors):
            if abs(weights[row, factor] * scale[factor]) > abs(largest):
                face, largest = factor, weights[row, factor] * scale[factor]
        cell, per_cell = face, 0.5 * divisions / largest
        for shift in range(1, factors):
            factor = face + shift - factors * (face + shift >= factors)
            place = int(weights[row, factor] * scale[factor] * per_cell + 0.5 * divisions)
            cell = cell * divisions + min(max(place, 0), divisions - 1)
        cells[row] = cell


@kernel
def _find_ranks(ends: Floats, middles: Floats, places: Integers) -> None:
    for row in range(len(ends)):
        place = 0
        for rank in range(len(middles)):
            while place < ends.shape[1] and ends[row, place] < middles[rank]:
                place += 1
            places[row, rank] = place
