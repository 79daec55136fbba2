"""A block's wave replaces the shared one whole. This tells the user which keys that drops."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar

from postproc.errors import FatigueWarning

T = TypeVar("T", bound=type)


def remembering_keys(cls: T) -> T:
    """Give each instance of a dataclass the names of the fields that its caller `stated`, as defaults cannot."""
    plain, names = cls.__init__, [field.name for field in fields(cls)]  # type: ignore[misc]

    @functools.wraps(plain)
    def remember(self: object, *values: object, **keys: object) -> None:
        plain(self, *values, **keys)
        object.__setattr__(self, "stated", (*names[: len(values)], *keys))

    cls.__init__ = remember  # type: ignore[misc]
    return cls


def warn_of_dropped_keys(shared: Mapping[str, Any], blocks: Sequence[Mapping[str, Any]]) -> None:
    """Warn where the waves of `blocks` leave out a key to which the `shared` wave gives a value."""
    for name, wave in shared.items():
        for field in fields(wave):
            key, value = field.name, getattr(wave, field.name)
            numbers = [
                number
                for number, waves in enumerate(blocks, 1)
                if name in waves and key not in waves[name].stated and value != field.default
                # A steady load has no phase or order, and does not turn.
                if key in ("mean", "amplitude") or waves[name].amplitude
            ]
            if numbers:
                listed = ", ".join(map(str, numbers[:5])) + f" and {len(numbers) - 5} more" * (len(numbers) > 5)
                given, default = (str(each).lower().removesuffix(".0") for each in (value, field.default))
                warnings.warn(
                    f"In block{'s' * (len(numbers) > 1)} {listed}, the channel {name!r} drops {key} = {given} of the "
                    f"shared channel, since a block's channel replaces it whole. State {key} = {given} in the block "
                    f"to keep it, or {key} = {default} if that is meant.",
                    FatigueWarning,
                    stacklevel=4,
                )
