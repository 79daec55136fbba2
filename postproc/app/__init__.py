"""Forwards: released names whose home is now `ringlife`. Nothing else in `postproc` points up to it."""

from postproc.lazy import lazy_names

__getattr__, __dir__ = lazy_names(__name__, {"ringlife": "load_case sweep"})
