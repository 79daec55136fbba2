"""Checks that the kinds of loading share."""

from collections.abc import Iterable

import numpy as np

from postproc.errors import InputError
from postproc.tables import Table
from postproc.tables.headings import ColumnKey
from postproc.types import Floats

# In all channels of one record together: 1.6 GB.
MAX_SAMPLES = 200_000_000


def check_names(names: Iterable[object]) -> None:
    """A loading has at least one channel, and each has a name of its own."""
    listed = list(names)
    if not listed:
        raise InputError("the loading has no channels: give one for each load")
    for name in listed:
        if not isinstance(name, str) or not name:
            raise InputError(f"a channel must be named by the load that it drives, not by {name!r}")
        if listed.count(name) > 1:
            raise InputError(f"channel {name!r} is named twice")


def not_negative(table: Table, column: ColumnKey, what: str) -> Floats:
    """The numbers in `column`, each of which is `what`."""
    numbers = table.numbers(column)
    if len(negative := np.flatnonzero(numbers < 0)):
        raise InputError(f"{table.place(negative[0], column)}: {what} cannot be {numbers[negative[0]]:g}")
    return numbers
