"""How much a criterion of normal stress or strain underrates the shear in a ductile metal."""

import math

import numpy as np

from postproc.design.local import LocalStrength
from postproc.maps.bodies import stack_stresses
from postproc.strength import Strength
from postproc.strength.families import FAMILIES
from postproc.tensors import to_matrix, von_mises
from postproc.types import Flags

_ROOT_3 = math.sqrt(3)


def torsion_ratio(strength: Strength) -> float | None:
    """t/f, from the limits or else from the family; None if neither is known."""
    if strength.torsion_limit and (strength.bending_limit or (strength.sn and strength.sn.knee_amplitude)):
        return strength.fatigue_limit("t/f", "torsion_limit") / strength.fatigue_limit("t/f")
    return FAMILIES[strength.family].torsion_ratio if strength.family else None


def underrating(local: LocalStrength, material: int, excluded: Flags) -> float:
    """A material's largest amplitude by its t/f, over that by the criterion. 1 for a criterion that heeds shear.

    The first is q |σ|_max + (1 − q) von Mises, with q = (√3 − f/t) / (√3 − 1), which meets both fatigue limits.
    """
    strength, criterion = local.elastic.strengths[material], local.fatigue.criterion
    nodes = np.flatnonzero((local.elastic.body.material == material) & ~excluded)
    if criterion not in ("normal-stress", "normal-strain") or not (ratio := torsion_ratio(strength)) or not len(nodes):
        return 1.0
    swings = local.swings
    unit = stack_stresses(local.fields, swings.theta[nodes, None], nodes)[:, 0]
    stress = np.einsum("nc,ncs,n->ns", swings.loads[nodes], unit, local.stress_factor[nodes])
    principal = np.linalg.eigvalsh(to_matrix(stress))
    poisson = (strength.poisson or 0.0) * (criterion == "normal-strain")
    read = np.abs((1 + poisson) * principal - poisson * principal.sum(axis=1, keepdims=True)).max()
    brittle = np.clip((_ROOT_3 - 1 / ratio) / (_ROOT_3 - 1), 0, 1)
    felt = brittle * np.abs(principal).max(axis=1) + (1 - brittle) * von_mises(stress)
    return float(felt.max() / read) if read else 1.0
