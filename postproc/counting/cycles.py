"""The result of counting."""

from dataclasses import dataclass

import numpy as np

from postproc.compiling import cheapest, kernel
from postproc.errors import InputError
from postproc.types import Floats, Integers


@dataclass(frozen=True, eq=False)
class Cycles:
    """Counted cycles, in the order in which they were found. Every array has shape (cycles,).

    `count` is 1 for a full cycle and 0.5 for a half cycle. `start` and `end` are the indices, from 0, of the
    samples at its two extremes. `end` is below `start` where a cycle runs on into the record's next repeat.
    """

    range: Floats
    mean: Floats
    count: Floats
    start: Integers
    end: Integers

    @property
    def amplitude(self) -> Floats:
        """Half the range."""
        return 0.5 * self.range

    def __len__(self) -> int:
        return len(self.count)

    def __repr__(self) -> str:
        return f"Cycles({self.count.sum():.12g} cycles, largest range {self.range.max(initial=0):.6g})"


def cycles_between(values: Floats, indices: Integers, first: Integers, second: Integers, count: Floats) -> Cycles:
    """The cycles from reversal first[k] to reversal second[k]. Those two arrays become `start` and `end`."""
    cycles = Cycles(np.empty(len(count)), np.empty(len(count)), count, first, second)
    cheapest(_describe, 5 * len(count))(values, indices, first, second, cycles.range, cycles.mean)
    if cycles.range.max(initial=0) == np.inf:
        raise InputError("the signal's range is too large for a floating-point number: scale it down")
    return cycles


@kernel
def _describe(
    values: Floats, indices: Integers, first: Integers, second: Integers, ranges: Floats, means: Floats
) -> None:
    for cycle in range(len(first)):
        start, end = np.uint64(first[cycle]), np.uint64(second[cycle])
        ranges[cycle] = abs(values[start] - values[end])
        means[cycle] = 0.5 * values[start] + 0.5 * values[end]
        first[cycle], second[cycle] = indices[start], indices[end]
