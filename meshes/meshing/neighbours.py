"""The points nearest to others. A small section takes less time to mesh than scipy's k-d tree takes to import."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from meshes.types import Floats, Integers

# Up to so many pairs of points, every distance is worked out.
_FEW_PAIRS = 1_000_000
_PAIRS_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Neighbours:
    """A search among `points` (n, dimensions)."""

    points: Floats

    def distance(self, places: Floats, limit: float = np.inf) -> Floats:
        """(m,) from each place to the nearest point. Beyond `limit` it may be given as inf."""
        if not self._are_few(places):
            return self._tree.query(places, distance_upper_bound=limit)[0]
        return np.sqrt(np.concatenate([part.min(axis=1, initial=np.inf) for part in self._squares(places)]))

    def nearest(self, places: Floats, number: int) -> tuple[Floats, Integers]:
        """The distances and indices (m, number) of the nearest points, in any order; all, if there are fewer."""
        number = min(number, len(self.points))
        if not self._are_few(places):
            return self._tree.query(places, k=range(1, number + 1))
        squares = np.vstack(list(self._squares(places)))
        indices = np.argpartition(squares, number - 1, axis=1)[:, :number]
        return np.sqrt(np.take_along_axis(squares, indices, axis=1)), indices

    def within(self, places: Floats, radii: Floats) -> Iterable[Any]:
        """For each place, what indexes the points within its radius (m,)."""
        if not self._are_few(places):
            return self._tree.query_ball_point(places, radii)
        return np.vstack(list(self._squares(places))) <= radii[:, None] ** 2

    def _are_few(self, places: Floats) -> bool:
        return len(places) * len(self.points) <= _FEW_PAIRS and "_tree" not in vars(self)

    def _squares(self, places: Floats) -> Iterable[Floats]:
        """The squared distances (some places, n), in parts that stay in the processor's cache."""
        columns, at_once = np.ascontiguousarray(self.points.T), 1 + _PAIRS_AT_ONCE // max(len(self.points), 1)
        for start in range(0, max(len(places), 1), at_once):
            squares = np.zeros((len(some := places[start : start + at_once]), len(self.points)))
            for own, other in zip(some.T, columns, strict=True):
                squares += (own[:, None] - other) ** 2
            yield squares

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points)
