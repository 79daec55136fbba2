"""The separate worst places of a life map, and how far the life at each can be trusted."""

import math
from dataclasses import dataclass

import numpy as np

from meshes.section.topology import connected_groups
from postproc.maps.assessing import Assessor
from postproc.maps.life_map import LifeMap, search_closely
from postproc.maps.ring_body import RingBody
from postproc.tensors import to_matrix, vector_to_cartesian, von_mises
from postproc.types import Floats, Integers

MAX_HOT_SPOTS = 5

# Two peaks are separate if the stress between them falls below this share of the lower one.
_VALLEY = 0.9
# A peak below this share of the worst one's stress is no hot spot.
_NOTEWORTHY = 0.3
_MOST_ZONES = 40
_CLOSELY_SEARCHED = 8

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class HotSpot:
    """A place where a crack may start.

    Attributes:
        node, material: indices in the body's nodes and materials.
        r, z, theta: the place; `position` gives it as x, y, z.
        damage: per cycle, pass of the blocks, or repeat.
        life: in the loading's unit; inf if it never fails.
        amplitude: the largest equivalent stress amplitude.
        normal, cylindrical_normal: the governing plane's normal, as x, y, z and as r, θ, z.
        utilisation: 1 at the fatigue limit, under a fatigue-limit criterion.
        stress_error, truncation_error: estimated shares of the stress, from the mesh and from the harmonics
            left out. None for stresses that Ringlife did not compute.
        life_range: the lives with the stress higher and lower by both errors.
        singularity: why the stress here has no finite value, if it has none.
    """

    node: int
    material: int
    r: float
    z: float
    theta: float
    position: Vector
    damage: float
    life: float
    amplitude: float
    normal: Vector
    cylindrical_normal: Vector
    utilisation: float | None
    static_failure: bool
    stress_error: float | None = None
    truncation_error: float | None = None
    life_range: tuple[float, float] | None = None
    singularity: str | None = None

    @property
    def life_error(self) -> float | None:
        """The share by which the life may be shorter, given the stress errors."""
        if self.life_range is None or math.isinf(self.life):
            return None
        return 1 - self.life_range[0] / self.life

    @property
    def place(self) -> str:
        """The place, in words."""
        return f"r = {self.r:.5g}, z = {self.z + 0.0:.5g}, θ = {self.theta:.4g}°"


def find_hot_spots(life_map: LifeMap, assessor: Assessor, states: Floats) -> list[HotSpot]:
    """The worst node of each separate zone, the worst first. `states` are the loading's extreme states."""
    worst = life_map.worst
    ranking = _ranking(life_map)
    search_closely(life_map, assessor, ranking[:_CLOSELY_SEARCHED])
    nodes = _separate_peaks(_ranking(life_map), worst.amplitude, assessor.body.links())
    return [_describe(int(node), life_map, assessor, states) for node in nodes]


def _ranking(life_map: LifeMap) -> Integers:
    """The assessed nodes, worst first. Stress decides among equal lives, as at a static failure."""
    nodes = np.flatnonzero(~life_map.excluded)
    worst = life_map.worst[nodes]
    return nodes[np.lexsort((-worst.amplitude, -worst.severity))]


def _separate_peaks(ranking: Integers, stress: Floats, links: Integers) -> list[int]:
    rank = np.full(len(stress), len(stress))
    rank[ranking] = np.arange(len(ranking))
    is_peak = stress > _NOTEWORTHY * stress[ranking[0]]
    is_peak[np.where(rank[links[:, 0]] > rank[links[:, 1]], links[:, 0], links[:, 1])] = False
    found = [int(ranking[0])]
    candidates = ranking[1:][is_peak[ranking[1:]]]
    for _ in range(_MOST_ZONES):
        if not len(candidates) or len(found) == MAX_HOT_SPOTS:
            break
        node = candidates[0]
        high = links[(stress[links] >= _VALLEY * stress[node]).all(axis=1)]
        zones = connected_groups(len(stress), high)
        if rank[zones == zones[node]].min() == rank[node]:
            found.append(int(node))
        candidates = candidates[zones[candidates] != zones[node]]
    return found


def _describe(node: int, life_map: LifeMap, assessor: Assessor, states: Floats) -> HotSpot:
    body, values, station = assessor.body, life_map.worst[node], float(life_map.theta[node])
    r, z, theta = body.place(node, station)
    normal = vector_to_cartesian(values.normal, station)
    normal *= np.sign(normal[np.argmax(np.abs(normal).round(6))])
    estimates = _estimates(node, station, assessor, body, states) if isinstance(body, RingBody) else {}
    return HotSpot(
        node=node,
        material=int(body.material[node]),
        r=r,
        z=z,
        theta=theta,
        position=_vector(vector_to_cartesian(body.points[node], station)),
        damage=float(values.damage),
        life=float(values.life),
        amplitude=float(values.amplitude),
        normal=_vector(normal),
        cylindrical_normal=_vector(vector_to_cartesian(normal, -theta)),
        utilisation=None if np.isnan(values.utilisation) else float(values.utilisation),
        static_failure=bool(values.static_failure),
        **estimates,
    )


def _estimates(node: int, theta: float, assessor: Assessor, body: RingBody, states: Floats) -> dict:
    """The stress errors at a node, and the lives when every channel's stress is out by them."""
    stress = assessor.unit_stress(node, theta)
    size = np.maximum(von_mises(stress), np.abs(np.linalg.eigvalsh(to_matrix(stress))).max(axis=1))
    mesh, tail = body.stress_errors(assessor.fields, node, theta)

    def share(error: Floats) -> float:
        # Of the peak stress or of its range: a steady load must not hide the error of a varying one.
        both = np.abs([states, states - (states.max(axis=0) + states.min(axis=0)) / 2])
        return float(((both @ error).max(axis=1) / np.maximum((both @ size).max(axis=1), np.finfo(float).tiny)).max())

    change = min(share(mesh) + share(tail), 1.0)
    varied = stress * np.array([1 + change, 1, 1 - change])[:, None, None]
    lives = assessor.of_stress(varied, body.material[node]).life
    return {
        "stress_error": share(mesh),
        "truncation_error": share(tail),
        "life_range": (float(lives.min()), float(lives.max())),
        "singularity": body.singularity_at(node),
    }


def _vector(components: Floats) -> Vector:
    """Plain numbers, without the specks that a rotation leaves."""
    x, y, z = np.where(np.abs(components) > 1e-12 * np.abs(components).max(), components, 0.0).tolist()
    return x, y, z
