"""The text of a case file as plain data, and changes to single keys of it."""

import copy
import datetime
import math
import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from postproc.errors import InputError

_MOST_DIGITS = 300
_HINTS = [
    ("[“”‘’„]", 'Use straight quotes, as in "text"'),
    ("\u00a0", "The line has a no-break space: type an ordinary one"),
    ("[−–]", "Use a plain hyphen as the minus sign"),
    (r'"[^"]*\\', "Write a path with / in place of \\"),
    (r"=\s*-?\d+,\d", "Write numbers with a decimal point, and with no commas"),
    (r"[=\[,]\s*-?\.\d|\d\.(\s|$|[eE,\]])", "A decimal point needs a digit on both sides, as in 0.5 or 2.0"),
    (r"=\s*[A-Za-z]", "Text needs quotes, and true and false are in lower case"),
]


def parse_case(text: str) -> dict[str, Any]:
    """The tables of a case. A fault is reported with its line."""
    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise InputError("the brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(_explained(str(error), text.split("\n"))) from None
    _check_values(values, "")
    return values


def plain_case(values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a script's dict, with tuples, arrays and paths as a case file would give them."""
    plain = _plain(values)
    _check_values(plain, "")
    return plain


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def with_changes(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with keys such as "geometry.size" or "load[2].value[3]" set.

    An item of a list goes by its number from 1, or by its `name`: "load.2.value", "load.torque.value".
    """
    changed = copy.deepcopy(dict(values))
    for key, value in changes.items():
        *parents, last = re.sub(r"\[([^\]]*)\]", r".\1", key).split(".")
        holder: Any = changed
        for step in parents:
            holder = holder.setdefault(step, {}) if isinstance(holder, dict) else holder[_index(holder, step, key)]
        holder[last if isinstance(holder, dict) else _index(holder, last, key)] = value
    _check_values(changed, "")
    return changed


def _index(items: object, step: str, key: str) -> int:
    if not isinstance(items, list):
        raise InputError(f"cannot set {key}: {items!r} is a plain value, with no {step} inside it")
    if step.isdecimal() and 1 <= int(step) <= len(items):
        return int(step) - 1
    named = [index for index, item in enumerate(items) if isinstance(item, dict) and item.get("name") == step]
    if len(named) != 1:
        raise InputError(f"cannot set {key}: in place of {step}, give a number from 1 to {len(items)}")
    return named[0]


def _explained(message: str, lines: list[str]) -> str:
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    if found is None:
        return message
    line = lines[int(found[1]) - 1].strip(" \t")
    hint = next((f". {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    if message.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        hint = ". The key or table is given twice; several loads, supports or probes each take [[double brackets]]"
    return f"line {found[1]}: {message[: found.start()]} in `{line[:100]}`{hint}"


def _check_values(value: object, path: str) -> None:
    """Refuse what TOML allows but no key takes."""
    if isinstance(value, dict):
        for key, item in value.items():
            _check_values(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            _check_values(item, f"{path}[{number}]")
    elif isinstance(value, datetime.date | datetime.time):
        raise InputError(f"{path} is a date or a time: put it in quotes if it is meant as text")
    elif isinstance(value, int) and abs(value) > 10**_MOST_DIGITS:
        raise InputError(f"{path} is too large a number")
    elif isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{path} must be a finite number, not {value}")
    elif isinstance(value, float) and value and abs(math.log10(abs(value))) > _MOST_DIGITS:
        raise InputError(f"{path} is too {'large' if abs(value) > 1 else 'small'} a number")
