"""Reading test results, with an account of every column."""

import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from postproc.errors import FatigueWarning, InputError
from postproc.tables import Table
from postproc.tables.cells import is_number
from postproc.tables.vocabulary import load_measure, says
from postproc.types import Flags, Floats, Integers
from ringlife.evaluating.columns import LEVELS, column_number, find_columns, numbers_or_none, numbers_the_rows
from ringlife.evaluating.outcomes import marks_in_words, may_mark_runouts, read_outcomes

MAX_SPECIMENS = 100_000

_ROLES = {
    "amplitude": "the amplitude",
    "range": "the range, which is halved to give the amplitude",
    "maximum": "the maximum",
    "minimum": "the minimum, and the amplitude is half of their difference",
    "cycles": "the cycles",
    "quantity": "the number of specimens",
    "series": "the series",
}


@dataclass(frozen=True, eq=False)
class Specimens:
    """Arrays (n,), each None if the file has no such column. `failed` is False for a run-out.

    `notes` tells how the file was read.
    """

    amplitude: Floats | None
    cycles: Floats | None
    failed: Flags
    series: list[str] | None
    notes: tuple[str, ...] = ()

    def groups(self) -> Iterator[tuple[dict[str, float | str], Flags]]:
        """The series and the level of each group, and its members."""
        columns: dict[str, list] = {"series": self.series or []}
        columns["amplitude"] = [] if self.amplitude is None else self.amplitude.tolist()
        columns = {key: column for key, column in columns.items() if column}
        rows = list(zip(*columns.values(), strict=True)) or [()] * len(self.failed)
        for row in sorted(set(rows)):
            yield dict(zip(columns, row, strict=True)), np.array([each == row for each in rows])


def read_specimens(
    table: Table, named: Mapping[str, str | None], needed: Collection[str], ignore: Sequence[str] = ()
) -> Specimens:
    """Columns are those `named` for each role, or else are found among those that are not in `ignore`."""
    ignored = [column_number(table, name) for name in ignore]
    columns = find_columns(table, named, needed, ignored)
    doubts = []
    if "amplitude" in columns and load_measure(table.headings.words(columns["amplitude"] - 1)) == "range":
        columns["range"] = columns.pop("amplitude")
        doubts.append((columns["range"], "by this heading the values are ranges, and were halved. Give it as --range"))
    amplitude = _amplitudes(table, columns)
    cycles = _positive(table, columns["cycles"], "life") if "cycles" in needed else None
    failed = read_outcomes(table, columns["failed"]) if "failed" in columns else np.ones(len(table), dtype=bool)
    rows = np.repeat(np.arange(len(table)), _quantities(table, columns.get("quantity")))
    unused = [n for n in range(1, len(table.names) + 1) if n not in (*columns.values(), *ignored)]
    if "amplitude" in needed:
        doubts += _other_quantities(table, columns, needed)
    explained = dict(_unused_columns(table, columns, unused))
    doubts += explained.items()
    doubts += (each for each in _doubtful_outcomes(table, columns, unused, cycles, failed) if each[0] not in explained)
    for column, doubt in doubts:
        warnings.warn(f"{table.source}, {table.headings.label(column - 1)}: {doubt}.", FatigueWarning, stacklevel=2)

    roles = {**_ROLES, "failed": ""}
    if "failed" in columns:
        roles["failed"] = f"the outcome, with {marks_in_words(table.text(columns['failed']), failed)}"
    if "minimum" not in columns:
        roles["maximum"] = "taken as the amplitude"
    uses = [(column, roles[role]) for role, column in columns.items() if role != "cycles" or cycles is not None]
    tally = f"{len(rows):,} specimens: {failed[rows].sum():,} failures and {(~failed[rows]).sum():,} run-outs"
    series = np.array(table.text(columns["series"]))[rows].tolist() if "series" in columns else None
    return Specimens(
        None if amplitude is None else amplitude[rows],
        None if cycles is None else cycles[rows],
        failed[rows],
        series,
        (*table.account(uses), tally + (", since no column gives an outcome." if "failed" not in columns else ".")),
    )


def _positive(table: Table, column: int, what: str) -> Floats:
    values = table.numbers(column)
    for row in np.flatnonzero(values <= 0)[:1]:
        raise InputError(f"{table.place(row, column)}: the {what} is {values[row]:g}, but must be positive")
    return values


def _amplitudes(table: Table, columns: Mapping[str, int]) -> Floats | None:
    if "minimum" in columns:
        halves = table.numbers(columns["maximum"]) / 2 - table.numbers(columns["minimum"]) / 2
        for row in np.flatnonzero(halves <= 0)[:1]:
            raise InputError(f"{table.place(row, columns['maximum'])}: the maximum must lie above the minimum")
        return halves
    role = next((role for role in LEVELS if role in columns), None)
    return None if role is None else _positive(table, columns[role], role) / (2 if role == "range" else 1)


def _quantities(table: Table, column: int | None) -> Integers:
    if column is None:
        return np.ones(len(table), np.int64)
    counts = table.numbers(column)
    for row in np.flatnonzero((counts < 0) | (counts % 1 != 0))[:1]:
        raise InputError(f"{table.place(row, column)}: a number of specimens cannot be {counts[row]:g}")
    if counts.max() > MAX_SPECIMENS or not 0 < counts.sum() <= MAX_SPECIMENS:
        raise InputError(
            f"{table.source}, {table.headings.label(column - 1)}: the specimens must add up to between 1 and "
            f"{MAX_SPECIMENS:,}. If the column counts something else, give --ignore {column}"
        )
    return counts.astype(np.int64)


def _other_quantities(table: Table, columns: Mapping[str, int], needed: Collection[str]) -> Iterator[tuple[int, str]]:
    """A curve in maximum stresses or in kilocycles would look right in a case, and be far out."""
    level = columns.get("maximum", columns.get("amplitude"))
    if level and "minimum" not in columns and says(f"{table.names[level - 1]} {table.unit(level)}", "maximum"):
        yield level, "the values were taken as amplitudes, which maxima are only in fully reversed tests"
    elif level and says(table.unit(level), "range"):
        yield level, "the values were taken as amplitudes. If they are ranges, give the column as --range"
    if size := next((columns[role] for role in LEVELS if role in columns), None):
        heading = f"{table.names[size - 1]} {table.unit(size)}"
        if says(heading, "rms"):
            yield size, "the values were taken as peak values, which for a sine are √2 times the RMS"
        elif says(heading, "strain") and not says(heading, "stress"):
            yield size, "the curve is in strains, but `sn` in a case takes stresses. Multiply them by Young's modulus"
    life = columns["cycles"] if "cycles" in needed else None
    if life and table.headings.counts_other_than_cycles(life - 1):
        yield life, "the values were taken as whole cycles. Convert them before you use the curve in a case"


def _unused_columns(table: Table, columns: Mapping[str, int], unused: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Those that may change the result: means, numbers of specimens, and remarks that void a test."""
    for column in unused:
        words, values = table.headings.words(column - 1), numbers_or_none(table, column)
        measure, cells = load_measure(words), set(table.text(column))
        if void := [row for row, cell in enumerate(table.text(column)) if says(cell, "invalid")]:
            doubt = f"it casts doubt on {len(void)} of the tests, first at {table.row_word} {table.lines[void[0]]}"
            yield column, f"{doubt}, but all were fitted. Remove an invalid test's row, or else give --ignore {column}"
            continue
        assumed = {"mean": 0, "ratio": -1}.get(measure or "", 1)
        if not any(map(is_number, cells)) or (values is not None and (values == assumed).all()):
            continue
        if measure in ("mean", "ratio"):
            doubt = "it went unused, so the fit holds for these mean stresses, and not for fully reversed cycles"
            if len(cells) > 1:
                doubt = f"it went unused, so tests at different means are pooled. Compare them with --series {column}"
            yield column, f"{doubt}. If that is meant, give --ignore {column}"
        elif "quantity" not in columns and _may_count_specimens(table, column, values):
            yield column, f"it went unused. If it counts specimens, give --quantity {column}, or else --ignore {column}"


def _may_count_specimens(table: Table, column: int, values: Floats | None) -> bool:
    words = table.headings.words(column - 1)
    if says(words, "quantity"):
        return not says(words, "cycles")
    if not says(words, "perhaps a quantity", "repeats") or says(words, "label") or table.unit(column):
        return False
    return values is not None and not (values % 1).any() and values.min() <= 5 and not numbers_the_rows(table, column)


def _doubtful_outcomes(
    table: Table, columns: Mapping[str, int], unused: Sequence[int], cycles: Floats | None, failed: Flags
) -> Iterator[tuple[int, str]]:
    """Signs that run-outs are taken as failures, or the other way round."""
    if "failed" in columns:
        column = columns["failed"]
        silent = not says(table.names[column - 1], "failed", "runout") and says(table.text(column)[0], "yes", "no")
        mixed = failed.any() and not failed.all()
        if silent and mixed and cycles is not None and cycles[~failed].max() < cycles[failed].min():
            yield column, "1 is taken as a failure, yet marks the longest lives. Name the column failed or runout"
        return
    for column in unused:
        cells = table.text(column)
        is_label = says(table.headings.words(column - 1), "label")
        if may_mark_runouts(cells) and not (is_label and set(cells) <= set("BCDFRS")):
            raise InputError(
                f"{table.source}: {table.headings.label(column - 1)} may mark run-outs. If 1 there is a failure, "
                f"give --failed {column}; if it marks run-outs, write just that in it, and name it runout; "
                f"otherwise give --ignore {column}"
            )
        if cycles is not None and len(set(cells)) == 2 and not is_label and not any(map(_is_measured, cells)):
            marked = np.array(cells) == cells[int(cycles.argmax())]
            if marked.mean() <= 0.5 and cycles[marked].min() > cycles[~marked].max():
                yield (
                    column,
                    (
                        "it went unused, but sets the longest lives apart. If they are run-outs, write failed or "
                        f"runout in it, or else give --ignore {column}"
                    ),
                )
    if cycles is not None and (stopped := int(np.sum(cycles == cycles.max()))) > 1:
        yield (
            columns["cycles"],
            (
                f"{stopped} specimens share the longest life, {cycles.max():g}, and were taken as failures. "
                "If they are run-outs, add a column named failed, with 0 for them"
            ),
        )


def _is_measured(cell: str) -> bool:
    """Whether `cell` is a number, and longer than a code."""
    return is_number(cell) and len(cell) > 1
