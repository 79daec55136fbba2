"""Numbers in a record that are probably no samples."""

import warnings

import numpy as np

from postproc.errors import FatigueWarning
from postproc.tables.headings import ColumnKey
from postproc.tables.table import Table
from postproc.types import Floats

# What loggers write for a missing sample or an overload. SCPI's marks and the largest float32 lie above _HUGE.
_MARKS = (999, 999.9, 999.25, 6999, 7999, 9999, 9999.9, 99_999, 999_999, 1e6, 32_767, 32_768)
_HUGE = 1e30
_FEWEST_SAMPLES = 10


def warn_of_strays(table: Table, column: ColumnKey, samples: Floats) -> None:
    """Warn of a logger's mark for a missing sample, and of a first row that only counts the others."""
    if len(samples) < _FEWEST_SAMPLES:
        return
    peak = max(samples.max(), -samples.min())
    doubt, row = "", 0
    if not any(table.names) and samples[0] == len(samples) - 1 and (samples[1:_FEWEST_SAMPLES] % 1).any():
        doubt = "is the number of rows below it, but was read as a sample. If it is none, put # in front of it"
    elif peak in _MARKS or peak > _HUGE:
        marked = np.abs(samples) == peak
        others = np.abs(samples[~marked])
        if marked.mean() < 0.2 and 0 < 2 * others.max() < peak:
            row = int(marked.argmax())
            doubt = (
                "lies far from the other samples, and is what loggers write for a gap or an overload. "
                f"It was read as a load, in {marked.sum():,} of the rows. If it is none, remove them"
            )
    if doubt:
        warnings.warn(f"{table.place(row, column)}: {samples[row]:g} {doubt}.", FatigueWarning, stacklevel=3)
