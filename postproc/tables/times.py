"""From clock times and dates to seconds. A column comes as pieces with one cell on each line."""

import re
from collections.abc import Iterable
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from postproc.tables.cells import TIME, CellError, quoted
from postproc.types import Floats, Integers

SECONDS_PER_UNIT = {
    name: seconds
    for names, seconds in {
        "ns": 1e-9,
        "us μs usec μsec micros microsecond microseconds": 1e-6,
        "ms msec msecs millis millisecond milliseconds": 1e-3,
        "s sec secs second seconds sekunden": 1.0,
        "min mins minute minutes minuten": 60.0,
        "h hr hrs hour hours stunden": 3600.0,
        "d day days": 86400.0,
    }.items()
    for name in names.split()
}

_DAY = 86400.0
# A clock with no date has passed midnight if that makes its step no longer than this.
_LONGEST_STEP_OVER_MIDNIGHT = 6 * 3600.0
_LONGEST_CELL = 60
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_DATE_FORMATS = (
    *(f"%Y{mark}%m{mark}%d" for mark in "-/."),
    *(f"%d.%m.{year}" for year in ("%Y", "%y")),
    *(f"%d{mark}%m{mark}{year}" for year in ("%Y", "%y") for mark in "/-"),
    *(f"%m{mark}%d{mark}{year}" for year in ("%Y", "%y") for mark in "/-"),
    *(f"%d{mark}{month}{mark}{year}" for year in ("%Y", "%y") for mark in "- " for month in ("%b", "%B")),
    *(f"{month} %d{comma} %Y" for month in ("%b", "%B") for comma in (",", "")),
)


def elapsed_seconds(pieces: Iterable[str], rows: int, minutes_first: bool) -> Floats:
    """(rows,) seconds since the first row. With `minutes_first`, "10:30" is ten and a half minutes."""
    clock, day = np.empty(rows), np.empty(rows, np.int64)
    dates: dict[str, int] = {}
    row = 0
    for piece in pieces:
        stop = row + piece.count("\n") + 1
        clock[row:stop], day[row:stop] = _read_piece(piece, row, dates, minutes_first)
        row = stop
    clock -= clock[0]
    if list(dates) == [""]:
        steps = np.diff(clock, prepend=0)
        return clock + _DAY * np.cumsum((steps > -_DAY) & (steps <= _LONGEST_STEP_OVER_MIDNIGHT - _DAY))
    return _with_dates(clock, day, list(dates))


def _read_piece(piece: str, first_row: int, dates: dict[str, int], minutes_first: bool) -> tuple[Floats, Integers]:
    """Each cell's seconds into its day, and its date's place in `dates`, which grows.

    Cells that differ only in their digits have their fields in the same places, and are read together.
    """
    cells = piece.split("\n")
    shapes = piece.translate(_DIGITS_TO_ZERO).split("\n")
    clock, day = np.empty(len(cells)), np.empty(len(cells), np.int64)
    kinds = {shape: kind for kind, shape in enumerate(dict.fromkeys(shapes))}
    kind_of_row = np.array([kinds[shape] for shape in shapes])
    for shape, kind in kinds.items():
        rows = np.flatnonzero(kind_of_row == kind)
        match = TIME.fullmatch(shape, len(shape) - len(shape.lstrip()), len(shape.rstrip()))
        if match is None or len(shape) > _LONGEST_CELL:
            cell = cells[rows[0]].strip()
            problem = f"{quoted(cell)} is not a time or a date" if cell else "the cell is empty"
            raise CellError(first_row + int(rows[0]), problem)
        alike = cells if len(kinds) == 1 else [cells[row] for row in rows]
        letters = np.array(alike, f"U{len(shape)}").view(np.uint32).reshape(len(rows), -1)
        clock[rows] = _clock_seconds(letters, match, minutes_first)
        day[rows] = _date_places(letters, match, dates)
    if len(invalid := np.flatnonzero(np.isnan(clock))):
        raise CellError(first_row + int(invalid[0]), f"{quoted(cells[invalid[0]].strip())} is not a valid time")
    return clock, day


def _clock_seconds(letters: NDArray[np.uint32], match: re.Match[str], minutes_first: bool) -> Floats:
    def field(name: str) -> Floats:
        start, stop = match.span(name)
        return (letters[:, start:stop] - ord("0")) @ 10.0 ** np.arange(stop - start)[::-1]

    hours, minutes, seconds = 24 * field("days") + field("hours"), field("minutes"), field("seconds")
    valid = (minutes < 60) & (seconds <= 60)
    if not (match["seconds"] or match["date"] or match["half"]) and (match["fraction"] or minutes_first):
        hours, minutes, seconds = 0 * hours, hours, minutes
    if match["half"]:
        valid &= hours <= 12
        hours = hours % 12 + (12 if match["half"] in "pP" else 0)
    zone = (3600 * field("zone_hours") + 60 * field("zone_minutes")) * (-1 if match["sign"] == "-" else 1)
    fraction = field("fraction") / 10.0 ** len(match["fraction"] or "")
    return np.where(valid, 3600 * hours + 60 * minutes + seconds - zone + fraction, np.nan)


def _date_places(letters: NDArray[np.uint32], match: re.Match[str], dates: dict[str, int]) -> Integers:
    date = letters[:, slice(*match.span("date"))]
    changes = np.flatnonzero(np.append(True, (date[1:] != date[:-1]).any(axis=1)))
    places = [dates.setdefault("".join(map(chr, date[row])), len(dates)) for row in changes]
    return np.repeat(places, np.diff(changes, append=len(date)))


def _with_dates(clock: Floats, day: Integers, dates: list[str]) -> Floats:
    """Add the days, in the one order of day and month that fits all `dates`."""
    days = [_day_numbers(dates, form) for form in _DATE_FORMATS]
    readings = [np.array(numbers) - numbers[day[0]] for numbers in days if len(numbers) == len(dates)]
    if not readings:
        place = max(map(len, days))
        problem = f"{quoted(dates[place])} is not a date like the others" if dates[place] else "it has no date"
        raise CellError(int(np.argmax(day == place)), problem)
    candidates = [clock + _DAY * reading[day] for reading in np.unique(readings, axis=0)]
    rising = [seconds for seconds in candidates if (np.diff(seconds) >= 0).all()] or candidates[:1]
    # A record that runs through midnight shows which number is the day.
    unbroken = [seconds for seconds in rising if np.diff(seconds).max(initial=0) < _DAY]
    if len(rising) > 1 and len(unbroken) != 1:
        row = int(np.argmax(rising[0] != rising[1]))
        raise CellError(
            row,
            f"{quoted(dates[day[row]])} is ambiguous: the day or the month may come first. "
            "Write dates as year-month-day, or give a sample_interval in place of the time column",
        )
    return (unbroken or rising)[0]


def _day_numbers(dates: list[str], form: str) -> list[int]:
    """The day numbers of `dates`, up to the first that is not in this form."""
    numbers = []
    for date in dates:
        try:
            numbers.append(datetime.strptime(date, form).toordinal())
        except ValueError:
            break
    return numbers
