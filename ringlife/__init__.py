"""Where and when a body of revolution will crack.

`run` takes a case file, or a dict with the same keys. The other names are those of the usual script; the rest are in
`meshes`, `sfem` and `postproc`. Each loads on first use, so this import takes no time.
"""

from typing import TYPE_CHECKING

from postproc import __version__ as __version__
from postproc.lazy import lazy_names

if TYPE_CHECKING:
    from meshes import (
        Corner,
        MeshError,
        Section,
        fitting,
        grooved_shaft,
        mesh_outline,
        read_drawing,
        read_mesh,
        shaft,
        stepped_shaft,
        tube,
    )
    from postproc import (
        AnalysisError,
        Block,
        Blocks,
        Channel,
        Check,
        CoupledSettings,
        Cycle,
        DamageRule,
        Duty,
        Event,
        FatigueModel,
        FatigueWarning,
        History,
        InputError,
        Line,
        Probe,
        RandomLoading,
        Reliability,
        Results,
        Scatter,
        SNCurve,
        StrainLife,
        Strength,
        Wave,
        analyse,
        follow_damage,
        rainflow,
        read_blocks,
        read_history,
        read_stress_file,
    )
    from ringlife.case import Case, load_case, run
    from ringlife.sweeping.sweep import sweep
    from sfem import (
        ConvergenceError,
        Displacement,
        Force,
        Gravity,
        Material,
        Model,
        ModelError,
        Moment,
        Overload,
        PressFit,
        Pressure,
        Residual,
        SolverSettings,
        Spin,
        Support,
        Temperature,
        Traction,
        solve,
    )

__all__ = [
    "AnalysisError",
    "Block",
    "Blocks",
    "Case",
    "Channel",
    "Check",
    "ConvergenceError",
    "Corner",
    "CoupledSettings",
    "Cycle",
    "DamageRule",
    "Duty",
    "Event",
    "FatigueModel",
    "FatigueWarning",
    "Displacement",
    "Force",
    "Gravity",
    "History",
    "InputError",
    "Line",
    "Material",
    "MeshError",
    "Model",
    "ModelError",
    "Moment",
    "Overload",
    "PressFit",
    "Pressure",
    "Residual",
    "Probe",
    "RandomLoading",
    "Reliability",
    "Results",
    "SNCurve",
    "Scatter",
    "Section",
    "SolverSettings",
    "Spin",
    "StrainLife",
    "Strength",
    "Support",
    "Temperature",
    "Traction",
    "Wave",
    "analyse",
    "fitting",
    "follow_damage",
    "grooved_shaft",
    "load_case",
    "mesh_outline",
    "rainflow",
    "read_blocks",
    "read_drawing",
    "read_history",
    "read_mesh",
    "read_stress_file",
    "run",
    "shaft",
    "solve",
    "stepped_shaft",
    "sweep",
    "tube",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "meshes": "Corner MeshError Section fitting grooved_shaft mesh_outline read_drawing read_mesh shaft "
        "stepped_shaft tube",
        "sfem": "ConvergenceError Displacement Force Gravity Material Model ModelError Moment Overload PressFit "
        "Pressure Residual SolverSettings Spin Support Temperature Traction solve",
        "postproc": "AnalysisError Block Blocks Channel Check CoupledSettings Cycle DamageRule FatigueModel "
        "Duty Event "
        "FatigueWarning History InputError Line Probe RandomLoading Reliability Results SNCurve Scatter StrainLife "
        "Strength Wave analyse follow_damage rainflow read_blocks read_history read_stress_file",
        "ringlife.case": "Case load_case run",
        "ringlife.sweeping.sweep": "sweep",
    },
)
