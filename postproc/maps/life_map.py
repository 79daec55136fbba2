"""Damage and life at every node of a body, all the way round."""

from dataclasses import dataclass

import numpy as np

from postproc.errors import InputError
from postproc.maps.angles import climb, first_largest
from postproc.maps.assessing import Assessor, Values
from postproc.types import Flags, Floats, Integers, Progress

MAX_MAP_POINTS = 50_000_000

# Three halvings put every node within 0.7° of its worst angle; a hot spot is searched much more closely.
_ROUNDS = 3
_CLOSE_STATIONS = 4
_CLOSE_ROUNDS = 10
_CLOSELY_SEARCHED = 8


@dataclass(frozen=True, eq=False)
class LifeMap:
    """Values `around` (n, m) at the angles `stations` (m,), and the `worst` (n,) at the angles `theta` (n,).

    Nodes that are `excluded` (n,) were not assessed, and hold no damage. The highest `utilisation` (n,) of each
    circle has its own angle, `utilisation_theta` (n,).
    """

    stations: Floats
    around: Values
    theta: Floats
    worst: Values
    excluded: Flags
    utilisation: Floats
    utilisation_theta: Floats

    def at_sectors(self, sectors: int) -> Values:
        """Values (n, sectors) at equal angles from 0. The stations are one, or a multiple of `sectors`."""
        return self.around[:, np.arange(sectors) * len(self.stations) // sectors]


def check_map_size(nodes: int, angles: int) -> None:
    """Refuse a map that would not fit in memory, before any of it is allocated."""
    if nodes * angles > MAX_MAP_POINTS:
        raise InputError(
            f"{nodes:,} nodes at {angles:,} angles pass the limit of {MAX_MAP_POINTS:,} points in a map: "
            "lower output.sectors or solver.harmonics, or use larger elements"
        )


def map_life(assessor: Assessor, stations: Floats, excluded: Flags, progress: Progress | None) -> LifeMap:
    """Assess every node that is not excluded at each station, then climb to its worst angle."""
    count = len(excluded)
    check_map_size(count, len(stations))
    nodes = np.flatnonzero(~excluded)
    around = Values.unharmed(count, len(stations))
    around[nodes] = assessor.at(nodes, stations, progress)
    theta, worst = _worst_angles(assessor, stations, around, nodes, "severity")
    highest = theta.copy(), worst.utilisation.copy()
    if len(stations) > 1 and not np.isnan(worst.utilisation).any():
        # Where the life and the factor are worst at the same station, the life's search has served both.
        apart = first_largest(around.utilisation) != first_largest(around.severity)
        angles, values = _worst_angles(assessor, stations, around, nodes, "utilisation", apart)
        higher = values.utilisation > worst.utilisation * (1 + 1e-9)
        highest = np.where(higher, angles, theta), np.where(higher, values.utilisation, worst.utilisation)
    return LifeMap(stations, around, theta, worst, excluded, highest[1], highest[0])


def ranking(values: Values, nodes: Integers, by: str = "severity") -> Integers:
    """The `nodes`, worst first by their `values` (n,). Stress decides among equals, as at a static failure."""
    return nodes[np.lexsort((-values.amplitude[nodes], -getattr(values, by)[nodes]))]


def _worst_angles(
    assessor: Assessor, stations: Floats, around: Values, nodes: Integers, by: str, climbing: Flags | None = None
) -> tuple[Floats, Values]:
    """The angles (n,) at which the value named `by` is largest, and all values (n,) there."""
    best = first_largest(getattr(around, by))
    theta, worst = stations[best], around[np.arange(len(best)), best]
    if len(stations) == 1:
        return theta, worst

    def climb_from(nodes: Integers, step: float, rounds: int) -> None:
        start, value = theta[nodes], getattr(worst, by)[nodes]
        theta[nodes] = climb(lambda angles: getattr(assessor.at(nodes, angles), by), start, value, step, rounds)
        moved = nodes[theta[nodes] != start]
        worst[moved] = assessor.at(moved, theta[moved, None])[:, 0]

    climb_from(nodes if climbing is None else nodes[climbing[nodes]], 360 / len(stations), _ROUNDS)
    # The worst few are searched all round again, since two peaks between the stations may be nearly equal.
    few, count = ranking(worst, nodes, by)[:_CLOSELY_SEARCHED], _CLOSE_STATIONS * len(stations)
    angles = np.column_stack([np.tile(np.arange(count) * (360 / count), (len(few), 1)), theta[few]])
    values = assessor.at(few, angles)
    closest = np.arange(len(few)), first_largest(getattr(values, by))
    theta[few], worst[few] = angles[closest], values[closest]
    climb_from(few, 360 / count, _CLOSE_ROUNDS)
    return theta, worst
