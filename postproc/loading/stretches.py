"""One pass of any loading as a list of stretches, each of which is applied some number of times.

Every column of a stretch is a vector of the channels, so the stress of a column is a sum over them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from postproc.loading.history import History
from postproc.loading.periodic import Blocks, Cycle
from postproc.loading.random_loading import RandomLoading
from postproc.types import Floats

ELLIPSE, RECORD, SPECTRUM = range(3)

SAMPLES_PER_CYCLE = 180
_SAMPLES_PER_WAVE = 72
# So many channels are the harmonics of a rotating load, whose highest waves are faint.
_A_SERIES, _SAMPLES_PER_FAINT_WAVE = 60, 12
# Shares of a pass in which different sets of stretches are joined; past this, all are joined in every pass.
_MOST_SHARES = 8


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a pass.

    Attributes:
        kind, values: the columns (channels, k) of an ELLIPSE are the mean and the parts that go with sin ωt and
            cos ωt. Those of a RECORD are its samples. Those of a SPECTRUM are the mean, and then square roots of the
            spectral moments m0, m1, m2 and m4, in equal numbers.
        count: how often it is applied in a pass; seconds for a spectrum.
        span: the cycles of the loading that it takes up in a pass of blocks.
        closed: whether a record's residue closes.
        seconds, times: how long it lasts once, and the (k,) times of a record's samples, where they are known.
        method: a spectrum's density of amplitudes.
    """

    kind: int
    values: Floats
    count: float = 1.0
    span: float = 0.0
    closed: bool = True
    seconds: float | None = None
    times: Floats | None = None
    method: str = ""

    @property
    def weight(self) -> float:
        """Its share of a pass's time, up to a factor that all stretches have."""
        return self.span or self.count

    def sampled(self, samples: int = SAMPLES_PER_CYCLE) -> "Stretch":
        """An ellipse as a record, from a peak of its first wave. Any other stretch stays as it is."""
        if self.kind != ELLIPSE:
            return self
        _, sine, cosine = self.values[np.argmax(self.values[:, 1:].any(axis=1))]
        angle = np.arctan2(sine, cosine) + np.arange(samples) * (2 * np.pi / samples)
        values = self.values @ np.array([np.ones(samples), np.sin(angle), np.cos(angle)])
        return replace(self, kind=RECORD, values=values, times=_even_times(samples, self.seconds))


def stretches(loading: Cycle | Blocks | History | RandomLoading, repeat: bool = True) -> list[Stretch]:
    """The stretches of one pass, in order. With `repeat`, the residue of a record closes."""
    if isinstance(loading, Cycle | Blocks):
        used = np.flatnonzero(loading.counts).tolist()
        blocks = [_block(loading, block) for block in used]
        if len(blocks) == 1 or not (isinstance(loading, Blocks) and loading.count_jumps):
            return blocks
        counts = loading.counts[used]
        rest = [_times(block, 1 - 1 / count) for block, count in zip(blocks, counts, strict=True) if count > 1]
        return rest + joined([one_cycle(loading, block) for block in used], counts)
    if isinstance(loading, RandomLoading):
        return [_spectrum(loading)] if loading.method != "rainflow" else stretches(loading.simulate(), repeat)
    return [
        Stretch(RECORD, loading.values, closed=repeat, seconds=loading.seconds_per_unit, times=loading.sample_times)
    ]


def written_once(loading: Cycle | Blocks | History | RandomLoading) -> Stretch | None:
    """A pass as one record, with one cycle of each block; None if life comes straight from a spectrum."""
    if isinstance(loading, Cycle | Blocks):
        cycles = [one_cycle(loading, block) for block in np.flatnonzero(loading.counts).tolist()]
        return joined(cycles, np.ones(len(cycles)))[0]
    record = stretches(loading)[0]
    return record if record.kind == RECORD else None


def joined(records: Sequence[Stretch], repeats: Floats, closed: bool = True) -> list[Stretch]:
    """The records in a row, each once, which holds the large cycles between them.

    Each further repeat of a record adds just its own closed cycles, so the caller adds `repeats` − 1 of each. One that
    comes less than once a pass is in that share of the rows.
    """
    shares = np.unique(np.minimum(repeats, 1.0))
    shares = shares if len(shares) <= _MOST_SHARES else np.ones(1)
    rows = []
    for before, share in zip([0.0, *shares[:-1]], shares, strict=True):
        present = [record for record, count in zip(records, repeats, strict=True) if count > before]
        seconds, times = None, None
        if all(record.seconds and record.times is not None for record in present):
            starts = np.cumsum([0.0, *(record.seconds or 0.0 for record in present)])
            since = [record.times - record.times[0] for record in present if record.times is not None]
            seconds, times = float(starts[-1]), np.concatenate([a + b for a, b in zip(starts[:-1], since, strict=True)])
        values, count = np.hstack([record.values for record in present]), float(share - before)
        rows.append(Stretch(RECORD, values, count, count * len(present), closed, seconds, times))
    return rows


def one_cycle(loading: Cycle | Blocks, block: int) -> Stretch:
    """One cycle of a block as a record, from ωt = 0."""
    values = _waves(loading, block, loading.orders[block], 0.0)
    seconds = loading.seconds_per_unit
    return Stretch(RECORD, values, seconds=seconds, times=_even_times(values.shape[1], seconds))


def _times(stretch: Stretch, factor: float) -> Stretch:
    return replace(stretch, count=stretch.count * factor, span=stretch.span * factor)


def _block(loading: Cycle | Blocks, block: int) -> Stretch:
    """Waves whose orders share a factor repeat that many times in a cycle."""
    amplitude, phase = loading.amplitudes[block], np.radians(loading.phases[block])
    orders = loading.orders[block] * (amplitude > 0)
    common, cycles = int(np.gcd.reduce(orders)) or 1, float(loading.counts[block])
    seconds = loading.seconds_per_unit and loading.seconds_per_unit / common
    if orders.max() <= common:
        values = np.column_stack([loading.means[block], amplitude * np.cos(phase), -amplitude * np.sin(phase)])
        return Stretch(ELLIPSE, values, cycles * common, cycles, seconds=seconds)
    orders, fastest = orders // common, np.argmax(orders)
    values = _waves(loading, block, orders, (phase[fastest] + np.pi / 2) / orders[fastest])
    return Stretch(RECORD, values, cycles * common, cycles, True, seconds, _even_times(values.shape[1], seconds))


def _waves(loading: Cycle | Blocks, block: int, orders: np.ndarray, start: float) -> Floats:
    amplitude, phase = loading.amplitudes[block, :, None], np.radians(loading.phases[block, :, None])
    highest = int(orders[amplitude[:, 0] > 0].max(initial=1))
    per_wave = _SAMPLES_PER_WAVE if len(orders) < _A_SERIES else _SAMPLES_PER_FAINT_WAVE
    samples = max(SAMPLES_PER_CYCLE * min(highest, 2), per_wave * highest)
    # Each wave then repeats its own samples, so its peaks stay equal.
    if (common := 2 * math.lcm(*orders[amplitude[:, 0] > 0].tolist())) <= samples:
        samples = -(-samples // common) * common
    angle = start + np.arange(samples) * (2 * np.pi / samples)
    return loading.means[block, :, None] + amplitude * np.sin(orders[:, None] * angle - phase)


def _even_times(samples: int, seconds: float | None) -> Floats | None:
    return None if seconds is None else np.linspace(0, seconds, samples, endpoint=False)


def _spectrum(loading: RandomLoading) -> Stretch:
    moments = loading.moments()
    variances, axes = np.linalg.eigh([moments[order] for order in (0, 1, 2, 4)])
    roots = axes * np.sqrt(np.maximum(variances, 0))[:, None, :]
    return Stretch(SPECTRUM, np.column_stack([loading.means, *roots]), loading.seconds_per_unit, method=loading.method)
