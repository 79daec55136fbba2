"""Stresses computed by other finite element codes, so that the fatigue analysis serves any body."""

from typing import TYPE_CHECKING

from postproc.lazy import lazy_names

if TYPE_CHECKING:
    from postproc.external.external_stress import ExternalStress
    from postproc.external.stress_file import read_stress_file

__all__ = ["ExternalStress", "read_stress_file"]

__getattr__, __dir__ = lazy_names(
    __name__,
    {"postproc.external.external_stress": "ExternalStress", "postproc.external.stress_file": "read_stress_file"},
)
