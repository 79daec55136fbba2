"""Exact rainflow counting."""

import numpy as np
from numpy.typing import ArrayLike

from postproc.compiling import cheapest
from postproc.counting.cycles import Cycles, cycles_between
from postproc.counting.kernels import pair_reversals
from postproc.counting.reversals import reversals
from postproc.errors import InputError

RESIDUE_RULES = ("half", "repeat")


def rainflow(signal: ArrayLike, residue: str = "half") -> Cycles:
    """Count the cycles of a (samples,) signal by ASTM E1049, with no binning and no gate.

    The ranges that never close count as "half" cycles, or as the full cycles that they close if the record
    is taken to "repeat". The GIL is released, so several records can be counted on threads.
    """
    repeat = repeats(residue)
    values, indices = reversals(signal)
    stack, first, second = (np.empty(len(values) + 1, np.int64) for _ in range(3))
    count = np.empty(len(values) + 1)
    size = cheapest(pair_reversals, 10 * len(values))(values, len(values), repeat, stack, first, second, count)
    return cycles_between(values, indices, first[:size], second[:size], count[:size])


def repeats(residue: str) -> bool:
    """Whether this residue rule takes the record to repeat."""
    if residue not in RESIDUE_RULES:
        raise InputError(f"residue must be 'half' or 'repeat', not {residue!r}")
    return residue == "repeat"
