"""Compiled counting loops. They allocate nothing and check nothing, so that other kernels can call them.

For a signal of n samples, every work array needs n + 1 entries:

    reversals = find_reversals(signal, values, indices)
    cycles = pair_reversals(values, reversals, repeat, stack, first, second, count)

Cycle k then runs from values[first[k]] to values[second[k]], which are the samples indices[first[k]] and
indices[second[k]], and counts count[k].
"""

import math
from typing import Any

from numba import boolean, int64, uint64
from numba.extending import intrinsic

from postproc.compiling import kernel
from postproc.types import Floats, Integers

# Indices are cast to uint64 in the hot loops, which spares numba its test for a negative index.


@intrinsic
def _lowest_set_bit(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, False))

    return bits(bits), generate


_lowest_set_bit.py_func = lambda bits: (int(bits) & -int(bits)).bit_length() - 1  # type: ignore[attr-defined]


@kernel
def find_reversals(signal: Floats, values: Floats, indices: Integers) -> int:
    """Store the peaks, valleys and both ends of `signal` with their sample indices; return their number.

    A flat step is no reversal, and a flat peak stands at its last sample. `values` may be `signal` itself.
    """
    last = len(signal) - 1
    if last < 0:
        return 0
    values[0], indices[0] = signal[0], 0
    moved = 1
    while moved <= last and signal[moved] == signal[0]:
        moved += 1
    if moved > last:
        return 1
    one = found = uint64(1)
    was_rising = uint64(signal[moved] > signal[0])
    # The directions of 64 steps are packed into a word. That loop vectorises, and has no branch for noise
    # to mispredict: five times quicker than a test at each sample.
    for start in range(moved, last, 64):
        base, steps = uint64(start), uint64(min(64, last - start))
        rising = flat = uint64(0)
        for step in range(steps):
            before, after = signal[base + step], signal[base + step + one]
            rising |= uint64(after > before) << step
            flat |= uint64(after == before) << step
        flat |= ~one << (steps - one)  # the steps past the end
        # Flat steps keep the direction before them: adding 1 at the foot of a run of ones clears the run.
        rising |= flat & ~(flat + ((rising << one | was_rising) & flat))
        turns = rising ^ (rising << one | was_rising)
        was_rising = rising >> uint64(63)
        while turns:
            index = base + _lowest_set_bit(turns)  # type: ignore[call-arg]
            values[found], indices[found] = signal[index], index
            found += one
            turns &= turns - one
    values[found], indices[found] = signal[last], last
    return int64(found) + 1  # type: ignore[return-value]


@kernel
def pair_reversals(
    values: Floats, reversals: int, repeat: bool, stack: Integers, first: Integers, second: Integers, count: Floats
) -> int:
    """Rainflow-count values[:reversals] by ASTM E1049; return the number of entries stored.

    The residue gives half cycles, or with `repeat` the full cycles that it closes when the record repeats.
    """
    if reversals < 2:
        return 0
    cycles = bottom = top = stack[0] = 0
    # The value on top of the stack, and the open range that ends there: NaN, which nothing closes, if none.
    latest, span = values[0], math.nan
    for newest in range(1, reversals):
        value = values[uint64(newest)]
        while abs(value - latest) >= span:
            first[uint64(cycles)], second[uint64(cycles)] = stack[uint64(top - 1)], stack[uint64(top)]
            if top - 1 > bottom:
                count[uint64(cycles)] = 1.0
                cycles += 1
                top -= 2
                latest = values[uint64(stack[uint64(top)])]
            else:  # the range holds the starting point, which stays on the stack as residue
                count[cycles] = 0.5
                cycles += not repeat
                bottom += 1
            span = abs(latest - values[uint64(stack[uint64(top - 1)])]) if top > bottom else math.nan
        top += 1
        stack[uint64(top)] = newest
        latest, span = value, abs(value - latest)
    if repeat:
        return _close_residue(values, stack, top + 1, first, second, count, cycles)
    for level in range(bottom, top):
        first[cycles], second[cycles], count[cycles] = stack[level], stack[level + 1], 0.5
        cycles += 1
    return cycles


@kernel
def _close_residue(
    values: Floats, stack: Integers, size: int, first: Integers, second: Integers, count: Floats, cycles: int
) -> int:
    """Count the residue stack[:size] from its highest peak round to that peak, where every loop closes."""
    highest = 0
    for level in range(size):
        if values[stack[level]] > values[stack[highest]]:
            highest = level
    # Open ranges are stacked at the far end of `first`. Each cycle stored takes two of them away, so the
    # two parts never meet.
    bottom = top = len(first) - 1
    first[top] = stack[highest]
    for step in range(1, size + 1):
        newest = stack[(highest + step) % size]
        value, latest = values[newest], values[first[top]]
        if value == latest:
            continue
        if top < bottom and (value > latest) == (latest > values[first[top + 1]]):
            top += 1  # the record's end or start is no reversal once the two are joined
        while top < bottom:
            start, end = first[top + 1], first[top]
            if abs(value - values[end]) < abs(values[end] - values[start]):
                break
            first[cycles], second[cycles], count[cycles] = start, end, 1.0
            cycles += 1
            top += 2
        top -= 1
        first[top] = newest
    return cycles
