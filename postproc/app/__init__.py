"""Forwards: released names whose home is now `ringlife`. Nothing else in `postproc` points up to it."""

from typing import TYPE_CHECKING

from postproc.lazy import lazy_names

if TYPE_CHECKING:
    from ringlife import load_case as load_case
    from ringlife import sweep as sweep

__getattr__, __dir__ = lazy_names(__name__, {"ringlife": "load_case sweep"})
