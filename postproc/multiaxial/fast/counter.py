"""Counting a load path on any frames of a batch of points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from postproc.compiling import per_thread
from postproc.loading.stretches import RECORD, SPECTRUM
from postproc.multiaxial.criteria import LATENESS, Measure
from postproc.multiaxial.fast.frames import Symmetry, frame_weights, principal_frames
from postproc.multiaxial.fast.lookup import Lookup, power_table
from postproc.multiaxial.fast.loops import count_loops
from postproc.multiaxial.fast.notch import Notch
from postproc.multiaxial.fast.path import LoadPath, Path, probe_directions
from postproc.multiaxial.fast.table import AMPLITUDE, COUNT, FIRST, PEAK, STRETCH, Reading, work_space
from postproc.multiaxial.life import Loops
from postproc.types import Floats, Integers

# A range this small, relative to the stresses, is rounding. Under a mean stress it would still do damage.
ROUNDING = 1e-10
# With more factors, each point's own six stress records are the shorter description.
MOST_FACTORS = 12
# σ:σ is the sum of the squares of the components times these.
NORM = np.sqrt([1, 1, 1, 2, 2, 2])

_UNLISTED = np.empty((0, 0, 0))


def count(
    load: LoadPath,
    weights: Floats,
    reading: Reading,
    curve: Lookup,
    rows: int = 0,
    *,
    owners: Integers | None = None,
    floors: Floats | None = None,
    path: Path | None = None,
    notch: Notch | None = None,
) -> tuple[Floats, Floats]:
    """The totals (M, 3) and the first `rows` of the table (rows, M, loops), as `count_loops` gives them.

    A `path` stands in for the load's own, with other factors.
    """
    loops, has_spectrum, space = load.remembered("room", lambda: _room(load))
    if owners is None:
        owners = np.arange(len(weights))
    if floors is None:
        floors = ROUNDING * np.abs(weights).max(axis=(1, 2), initial=0.0)
    totals, listed = np.empty((len(weights), 4)), np.empty((rows, len(weights), loops)) if rows else _UNLISTED
    levels, weights = load.path.levels if has_spectrum else None, np.ascontiguousarray(weights)
    count_loops(path or load.path, reading, curve, notch, levels, weights, owners, floors, space(), totals, listed)
    if rows:
        listed = listed[:, :, : int(totals[:, 3].max(initial=1))].copy()
        listed[:, np.arange(listed.shape[2]) >= totals[:, 3:]] = 0.0
    return totals[:, :3], listed


def _room(load: LoadPath) -> tuple:
    loops, columns = load.most_loops, load.factors.shape[1]
    return loops, bool((load.kinds == SPECTRUM).any()), per_thread(lambda: work_space(loops, columns))


def as_loops(listed: Floats) -> Loops:
    """The first four rows of a table."""
    return Loops(listed[0], listed[1], listed[2], listed[3].astype(np.int64))


def rank_keys(load: LoadPath, listed: Floats) -> Floats:
    """(M, K) values that rise with the rank of the loops of a table."""
    is_record = load.kinds[listed[STRETCH].astype(int)] == RECORD if len(load.kinds) > 1 else load.kinds[0] == RECORD
    return listed[AMPLITUDE] * (listed[COUNT] > 0) * (LATENESS / load.factors.shape[1] * listed[FIRST] * is_record - 1)


def size_of(tensors: Floats) -> Floats:
    """(P,) the root of the sum of σ:σ over each point's tensors (P, T, 6)."""
    return np.linalg.norm(tensors * NORM, axis=(1, 2))


@dataclass(frozen=True, eq=False)
class Counter:
    """A measure along a load path, at points with these `tensors` (P, factors + 1, 6).

    Its methods take `points` (M,), which index the tensors, and their `frames` (M, S, 6).
    """

    load: LoadPath
    tensors: Floats
    measure: Measure
    reading: Reading
    curve: Lookup
    symmetry: Symmetry
    notch: Notch | None = None

    def weights(self, points: Integers, frames: Floats, rows: int = 0) -> Floats:
        """(M S, rows, factors + 1) of `path`."""
        rows = rows or (3 if self.reading.follows_peak else 1)
        return frame_weights(self.measure, self.symmetry.angle, rows, self._own[1], points, frames)

    def totals(self, points: Integers, frames: Floats, scale: float = 1.0) -> Floats:
        """(M, S, 3) the damage, the largest equivalent amplitude and the highest mean, of the stress times `scale`."""
        return self._count(points, frames, scale, 0)[0].reshape(*frames.shape[:2], 3)

    def loops(self, points: Integers, frames: Floats, scale: float = 1.0) -> Loops:
        """The loops, with a row for each frame."""
        return as_loops(self._count(points, frames, scale, PEAK)[1])

    def seeds(self, number: int) -> Floats:
        """(P, k, 6) the principal frames of the `number` largest swings of the stress, and last of its steady part."""
        tensors = self._own[1]
        chords = self.load.remembered("chords", lambda: _chords(self.load))
        swings = chords @ tensors[:, : chords.shape[1]]
        parts = swings * NORM
        if self.symmetry.turn:
            parts[..., :3] -= swings[..., :3].mean(axis=2, keepdims=True)
        order = np.argsort(-np.einsum("pks,pks->pk", parts, parts), axis=1)[:, :number]
        swings = np.take_along_axis(swings, order[:, :, None], 1)
        # Where two principal values are equal, the other tensors choose the axes.
        swings += 1e-9 * (1 / np.arange(2, tensors.shape[1] + 2) @ tensors)[:, None]
        return principal_frames(np.hstack([swings, tensors[:, -1:] + 1e-9 * swings[:, :1]]))

    def along(self, load: LoadPath) -> Counter:
        """The same on a condensed path, which has no times."""
        return replace(self, load=load, reading=self.reading._replace(relief=0.0))

    @property
    def path(self) -> Path:
        """The load's path, or with many factors one of each point's own."""
        return self._own[0]

    @cached_property
    def _own(self) -> tuple[Path, Floats, Floats]:
        path, tensors, floors = self.load.path, self.tensors, ROUNDING * size_of(self.tensors)
        if len(self.load.factors) > MOST_FACTORS:
            records = (tensors[:, :-1] * NORM).transpose(0, 2, 1) @ self.load.factors
            axes = np.linalg.eigh(records @ records.transpose(0, 2, 1))[1].transpose(0, 2, 1)[:, ::-1]
            records = axes @ records
            reach = np.maximum(np.abs(records).max(axis=2, keepdims=True), 1e-300)
            path, tensors = path._replace(factors=records / reach), np.hstack([axes * reach / NORM, tensors[:, -1:]])
        return path, np.ascontiguousarray(tensors), floors

    def _count(self, points: Integers, frames: Floats, scale: float, rows: int) -> tuple[Floats, Floats]:
        path, tensors, floors = self._own
        weights, owners = self.weights(points, frames), np.repeat(points, frames.shape[1])
        if scale != 1:
            weights *= scale
        notch = self.notch and self.notch._replace(tensors=tensors * scale)
        return count(
            self.load, weights, self.reading, self.curve, rows, owners=owners, floors=floors, path=path, notch=notch
        )


def plain_sizes(load: LoadPath, directions: Floats, slope: float = 6.0) -> Floats:
    """(k,) (Σ count · amplitude^slope)^(1/slope) of the signals with these weights (k, factors)."""
    weights = np.pad(directions, [(0, 0), (0, 1)])[:, None]
    return count(load, weights, Reading(), power_table(1.0, slope))[0][:, 0] ** (1 / slope)


def factor_sizes(load: LoadPath) -> Floats:
    """(factors,) the size of each alone. With the weights times these, all directions do about the same damage."""

    def make() -> Floats:
        sizes = plain_sizes(load, np.eye(len(load.factors)))
        return np.maximum(sizes, 1e-6 * sizes.max()) if sizes.any() else np.ones(len(sizes))

    return load.remembered("sizes", make)


def _chords(load: LoadPath) -> Floats:
    """(k, factors) the swings of the factors that do the damage along some directions: the gradients of the sizes."""
    factors = len(load.factors)
    if factors == 1 or factors > MOST_FACTORS:
        return probe_directions(min(factors, 3), 16)
    scale = factor_sizes(load)
    directions = probe_directions(factors, 8 * (factors - 1))[:, None] + 1e-4 * np.vstack(
        [np.zeros(factors), np.eye(factors)]
    )
    sizes = plain_sizes(load, (directions / scale).reshape(-1, factors)).reshape(-1, factors + 1)
    return (sizes[:, 1:] - sizes[:, :1]) / 1e-4 * scale / scale.max()
