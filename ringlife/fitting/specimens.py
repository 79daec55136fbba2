"""Reading test results: which column is the amplitude, the life and the outcome."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from postproc.errors import FatigueWarning, InputError
from postproc.tables import Table
from postproc.tables.headings import fold, split_unit
from postproc.types import Flags, Floats

_BROKEN = {"failed", "failure", "fail", "fracture", "fractured", "broken", "broke", "cracked", "event"}
_UNBROKEN = {"runout", "runouts", "censored", "suspended", "suspension", "survived", "survival", "unbroken", "intact"}
_WORDS = {
    "amplitude": {"amplitude", "amp", "stress", "load", "sigma", "level", "s", "sa", "σ", "σa", "range"},
    "cycles": {"cycles", "cycle", "life", "lives", "n", "nf", "kilocycles", "lifetime"},
    "failed": _BROKEN | _UNBROKEN | {"status", "outcome", "result"},
}
_OTHER_QUANTITIES = {
    "amplitude": ("max", "the values were taken as amplitudes, which maxima are only in fully reversed tests"),
    "cycles": (
        r"kilo|\bk ?cyc|thousand|million|\bmio|reversal|\b2 ?n|1000|10\^?[36]|1e[36]|\blo?g",
        "the values were taken as whole cycles. Convert them before you use the curve in a case",
    ),
}
_YES, _NO = {"1", "1.0", "true", "yes", "y"}, {"0", "0.0", "false", "no", "n"}


@dataclass(frozen=True, eq=False)
class Specimens:
    """Arrays (n,), each None if the file has no such column. `failed` is False for a run-out."""

    amplitude: Floats | None
    cycles: Floats | None
    failed: Flags
    series: list[str] | None

    def groups(self) -> Iterator[tuple[dict[str, float | str], Flags]]:
        """The series and the level of each group, and its members."""
        columns: dict[str, list] = {"series": self.series or []}
        columns["amplitude"] = [] if self.amplitude is None else self.amplitude.tolist()
        columns = {key: column for key, column in columns.items() if column}
        rows = list(zip(*columns.values(), strict=True)) or [()] * len(self.failed)
        for row in sorted(set(rows)):
            yield dict(zip(columns, row, strict=True)), np.array([each == row for each in rows])


def read_specimens(table: Table, named: Mapping[str, str | None], needed: Collection[str]) -> Specimens:
    """Columns are those `named` for amplitude, cycles, failed and series, or else are found by their names."""
    columns = {role: _asked(table, name) for role, name in named.items() if name is not None}
    for role in ("cycles", "amplitude", "failed"):
        if role not in columns and (found := _found(table, role, columns.values())):
            columns[role] = found
    if not any(table.names) or len(table.names) == 1:
        columns = dict(zip(_usual_order(table, needed), range(1, len(table.names) + 1), strict=False)) | columns
    for role in needed:
        if role not in columns:
            raise InputError(
                f"{table.source}: say which column holds {role}, with --{role}; {table.headings.listing()}"
            )
    if "amplitude" in needed:
        _warn_of_other_quantities(table, {role: columns[role] for role in needed})
    amplitude = _amplitudes(table, columns["amplitude"]) if "amplitude" in columns else None
    cycles = _positive(table, columns["cycles"], "life") if "cycles" in needed else None
    failed = _outcomes(table, columns["failed"]) if "failed" in columns else _all_failed(table, columns, cycles)
    return Specimens(amplitude, cycles, failed, table.text(columns["series"]) if "series" in columns else None)


def _usual_order(table: Table, needed: Collection[str]) -> list[str]:
    """The roles of columns that have no names."""
    if len(table.names) == 1:
        return ["cycles"]
    if len(table.names) == 2 and "failed" in needed:
        return ["amplitude", "failed"]
    if len(table.names) == 2 and _is_outcome(table, 2):
        return ["cycles", "failed"]
    return ["amplitude", "cycles", "failed"]


def _warn_of_other_quantities(table: Table, columns: Mapping[str, int]) -> None:
    """A curve in maximum stresses or in kilocycles would look right in a case, and be far out."""
    for role, (pattern, doubt) in _OTHER_QUANTITIES.items():
        column = columns.get(role)
        if column and re.search(pattern, fold(f"{table.names[column - 1]} {table.unit(column)}")):
            warnings.warn(f"{table.source}, {table.headings.label(column - 1)}: {doubt}.", FatigueWarning, stacklevel=2)


def _asked(table: Table, name: str) -> int:
    return table.headings.index(int(name) if name.isdecimal() and len(name) < 10 else name, table.source) + 1


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"run[\s_-]*out", "runout", fold(text))))


def _found(table: Table, role: str, taken: Collection[int]) -> int | None:
    """The one column whose name has a word of this role."""
    free = [number for number in range(1, len(table.names) + 1) if number not in taken]
    # Without its unit, since the N of "stress [N/mm2]" is no life.
    words = {number: _words(split_unit(table.names[number - 1])[0]) for number in free}
    fitting = [number for number in free if words[number] & _WORDS[role] and "mean" not in words[number]]
    exact = [number for number in fitting if fold(table.names[number - 1]) == role]
    if len(exact or fitting) > 1:
        raise InputError(
            f"{table.source}: several columns could hold {role}: choose with --{role}; {table.headings.listing()}"
        )
    return next(iter(exact or fitting), None)


def _positive(table: Table, column: int, what: str) -> Floats:
    values = table.numbers(column)
    for row in np.flatnonzero(values <= 0)[:1]:
        raise InputError(f"{table.place(row, column)}: the {what} is {values[row]:g}, but must be positive")
    return values


def _amplitudes(table: Table, column: int) -> Floats:
    values = _positive(table, column, "amplitude")
    if "range" not in _words(table.names[column - 1]):
        return values
    warnings.warn(
        f"{table.source}: the ranges were halved, since S-N curves take amplitudes.", FatigueWarning, stacklevel=2
    )
    return values / 2


def _is_outcome(table: Table, column: int) -> bool:
    return all(fold(cell) in _YES | _NO or _words(cell) & (_BROKEN | _UNBROKEN) for cell in table.text(column))


def _outcomes(table: Table, column: int) -> Flags:
    """Yes means what the heading says: a failure under "failed", a run-out under "runout"."""
    marks_runouts, flags = bool(_words(table.names[column - 1]) & _UNBROKEN), []
    for row, cell in enumerate(table.text(column)):
        words = _words(cell)
        if fold(cell) in _YES | _NO or (marks_runouts and fold(cell) in ("", "x")):
            flags.append((fold(cell) in _YES | {"x"}) != marks_runouts)
        elif bool(words & _BROKEN) != bool(words & _UNBROKEN):
            flags.append(bool(words & _BROKEN) != bool(words & {"no", "not"}))
        else:
            raise InputError(f"{table.place(row, column)}: {cell!r} is no outcome. Write 1 or 0, or failed or runout")
    return np.array(flags, dtype=bool)


def _all_failed(table: Table, columns: Mapping[str, int], cycles: Floats | None) -> Flags:
    """With no column of outcomes, look for signs that some specimens did not fail."""
    for column in set(range(1, len(table.names) + 1)) - set(columns.values()):
        cells = table.text(column)
        if (_is_outcome(table, column) and len(set(cells)) > 1) or any(_words(cell) & _UNBROKEN for cell in cells):
            raise InputError(
                f"{table.source}: {table.headings.label(column - 1)} may mark run-outs. If 1 there is a failure, "
                f"give --failed {column}; otherwise rename it, to runout if that is what it marks"
            )
    if cycles is not None and len(cycles) and (stopped := int(np.sum(cycles == cycles.max()))) > 1:
        warnings.warn(
            f"{table.source}: {stopped} specimens share the longest life, {cycles.max():g}, and were taken as "
            "failures. If they are run-outs, add a column named failed, with 0 for them.",
            FatigueWarning,
            stacklevel=2,
        )
    return np.ones(len(table), dtype=bool)
