"""What the solver finds out about locked-in loads, beside their stress."""

from collections.abc import Mapping
from dataclasses import dataclass

from sfem.types import Floats, Integers


@dataclass(frozen=True, eq=False)
class Fit:
    """The seat of a press fit, which is a part of the `load`, at its k nodes in the order of z.

    Attributes:
        inner, outer: (k,) the nodes of either part, in the solution's section.
        normals: (k, 2) outward from the inner part.
        areas: (k,) each node's share of the seat.
        mean_pressure, slip_torque: what each locked-in load adds to them.
    """

    load: str
    friction: float
    inner: Integers
    outer: Integers
    normals: Floats
    areas: Floats
    mean_pressure: Mapping[str, float]
    slip_torque: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class PlasticZone:
    """What yields in an overload, which is a part of the `load`.

    Attributes:
        first_yield: the factor at which yielding starts; infinite if the load causes no shear.
        volume: of all that yields.
        points: (p, 2) r and z of the integration points that yield.
        strain: (nodes,) the equivalent plastic strain at the top of the overload.
        yields_on_release: whether any point yields back as the load is taken off.
        back_stress: (nodes, 6) how far the overload has moved the centre of the yield surface, by hardening.
    """

    load: str
    first_yield: float
    volume: float
    points: Floats
    strain: Floats
    yields_on_release: bool
    back_stress: Floats
