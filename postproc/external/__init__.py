"""Stresses computed by other finite element codes, so that the fatigue analysis serves any body."""

from postproc.external.external_stress import ExternalStress
from postproc.external.stress_file import read_stress_file

__all__ = ["ExternalStress", "read_stress_file"]
