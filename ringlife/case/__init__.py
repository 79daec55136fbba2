"""The case file: a thin layer that hands its keys to the Python API."""

from ringlife.case.case import Case, load_case, run

__all__ = ["Case", "load_case", "run"]
