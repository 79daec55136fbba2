"""[[load]]: the unit load cases."""

from collections.abc import Iterable
from typing import Any

from postproc.errors import InputError
from ringlife.case.entry import Entry
from sfem import LOAD_TYPES


def read_loads(case: Entry) -> dict[str, list[Any]]:
    """The parts of each load, by name. An entry with no name takes that of its type."""
    loads: dict[str, list[Any]] = {}
    for entry in case.tables("load"):
        load = entry.build(entry.choice("type", LOAD_TYPES), also=["name", "type"])
        loads.setdefault(entry.text("name", entry.text("type")), []).append(load)
    if not loads:
        raise InputError("the case has no [[load]]")
    return loads


def check_load_names(names: Iterable[str]) -> None:
    """Names go into arrays of the result files, which cannot hold control characters."""
    for name in names:
        if not name.strip() or any(sign < " " for sign in name):
            raise InputError(f"a load's name must be one line of text, and cannot be {name!r}")
