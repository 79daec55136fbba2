"""Semi-analytical finite elements: the 3D stress in a body of revolution, from its 2D section."""

from sfem.errors import ConvergenceError, ModelError, ModelWarning
from sfem.model.loads import LOAD_TYPES, Force, Gravity, Load, Moment, Pressure, Spin, Temperature, Traction
from sfem.model.materials import Material
from sfem.model.model import Model
from sfem.model.supports import Support
from sfem.solver.settings import SolverSettings
from sfem.solver.solve import solve
from sfem.stress.linearisation import StressLine, stress_line
from sfem.stress.load_response import Response
from sfem.stress.solution import Solution

__all__ = [
    "LOAD_TYPES",
    "ConvergenceError",
    "Force",
    "Gravity",
    "Load",
    "Material",
    "Model",
    "ModelError",
    "ModelWarning",
    "Moment",
    "Pressure",
    "Response",
    "Solution",
    "SolverSettings",
    "Spin",
    "StressLine",
    "Support",
    "Temperature",
    "Traction",
    "solve",
    "stress_line",
]
