"""Whether locked-in stress holds in service: fits that lift off or slip, and overloads that yield again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meshes.section.depth import Surface
from postproc.maps.bodies import stack_stresses
from postproc.maps.findings import Findings
from postproc.maps.load_range import extreme_states
from postproc.maps.locked_in import MOST_UTILISATION
from postproc.maps.peaks import loading_peaks
from postproc.maps.ring_body import RingBody
from postproc.tensors import to_matrix
from postproc.types import Flags, Floats
from sfem import Fit, PlasticZone, Solution
from sfem.model.singularities import near_singularities

# Beside a singular point, a seat is not judged within this share of its radius, nor within a few elements.
_EDGE_ZONE = 0.05
_SINGULAR_REACH = 2.0
# Of the mean pressure, and of the yield strength: a smaller excess is the error of the mesh.
_SHEAR_SLACK, _YIELD_SLACK = 0.002, 0.01
_SMALL_STRAIN = 0.05


@dataclass(frozen=True, eq=False)
class SeatCheck:
    """A press fit at the k nodes of its seat, at the heights `z`. Only those that are `judged` (k,) have a say.

    Attributes:
        assembled, lowest: (k,) the pressure before service, and its lowest in service; each the lowest all round.
        slipping: (k,) where the shear passes friction × pressure at some time.
    """

    z: Floats
    judged: Flags
    assembled: Floats
    lowest: Floats
    slipping: Flags
    mean_pressure: float
    slip_torque: float

    @property
    def lift_off(self) -> bool:
        """Whether the pressure is lost anywhere."""
        return bool(self.lowest[self.judged].min() <= 0)

    @property
    def slips(self) -> bool:
        """Whether friction is overcome anywhere."""
        return bool(self.slipping[self.judged].any())


def solution_of(findings: Findings) -> Solution | None:
    """The solution behind the findings, if it has locked-in loads."""
    body = findings.body
    return body.solution if isinstance(body, RingBody) and body.locked_in else None


def locked_levels(findings: Findings) -> dict[str, float]:
    """The constant of each locked-in load."""
    if findings.assessor is None:
        return dict.fromkeys(findings.body.locked_in, 1.0)
    loading = findings.assessor.loading
    state = dict(zip(loading.names, extreme_states(loading)[0].tolist(), strict=True))
    return {name: round(state[name], 6) for name in findings.body.locked_in}


def check_fits(findings: Findings) -> dict[str, SeatCheck]:
    """Each press fit over the whole loading, by name."""
    if (solution := solution_of(findings)) is None or not solution.fits:
        return {}
    levels, assessor = locked_levels(findings), findings.elastic
    if assessor is None:
        names, fields, states = list(levels), [solution[name] for name in levels], np.ones((1, len(levels)))
    else:
        names, fields, states = list(assessor.loading.names), list(assessor.fields), extreme_states(assessor.loading)  # type: ignore[arg-type]
    stations = findings.body.stations(findings.sectors, findings.loading)
    at_rest = np.array([levels.get(name, 0.0) for name in names])
    joining = np.isin(names, [fit.load for fit in solution.fits.values()])
    checks = {}
    for name, fit in solution.fits.items():
        mean, torque = (
            sum(levels[load] * each for load, each in given.items()) for given in (fit.mean_pressure, fit.slip_torque)
        )
        pressure, shear = _tractions(fit, fields, stations, joining)
        lowest, excess = np.zeros((2, len(pressure)))
        for node in range(len(pressure)):
            pressing = pressure[node] @ states.T
            lowest[node] = pressing.min()
            excess[node] = (np.abs(shear[node] @ states.T) - fit.friction * pressing).max()
        z, slipping = solution.section.nodes[fit.inner, 1], excess > _SHEAR_SLACK * abs(mean) * (lowest > 0)
        checks[name] = SeatCheck(
            z, _judged(solution, fit), (pressure @ at_rest).min(axis=1), lowest, slipping, mean, torque
        )
    return checks


def _tractions(fit: Fit, fields: list[Any], stations: Floats, joining: Flags) -> tuple[Floats, np.ndarray]:
    """The pressure (k, stations, channels), and the shear as along + i around. Each is the mean of both parts'."""
    stress = (stack_stresses(fields, stations, fit.inner) + stack_stresses(fields, stations, fit.outer)) / 2
    normals = np.insert(fit.normals, 1, 0.0, axis=1)
    traction = np.einsum("kmcij,kj->ikmc", to_matrix(stress), normals)
    # The parts are joined by a radial force alone, so any other is the error of recovery.
    traction[2] *= ~joining
    (radial, around, axial), (r, z) = traction, fit.normals.T[..., None, None]
    return -(radial * r + axial * z), axial * r - radial * z + 1j * around


def _judged(solution: Solution, fit: Fit) -> Flags:
    points = solution.section.nodes[fit.inner]
    least, most = _EDGE_ZONE * points[:, 0].mean(), np.ptp(points[:, 1]) / 4
    zones = [
        replace(each, radius=min(max(_SINGULAR_REACH * each.radius, least), most)) for each in solution.singular_points
    ]
    near = near_singularities(points, zones)
    return ~near | near.all()


def surface_of(solution: Solution) -> Surface:
    """The surface that depths count from. Where it is held in r or z, the real part goes on."""
    section = solution.model.section
    held = np.any(solution.model.bound[section.surface][..., ::2].all(axis=1), axis=1)
    return Surface(section.nodes, section.surface[~held | held.all()])


def most_strained(solution: Solution, zone: PlasticZone) -> int:
    """The node with the largest plastic strain, away from singular points if any such node yields."""
    sound = zone.strain * ~near_singularities(solution.section.nodes, solution.singular_points, _SINGULAR_REACH)
    return int(np.argmax(sound if sound.any() else zone.strain))


def is_overloaded(findings: Findings) -> bool:
    """Whether an overload has made the body yield. The yield strength alone then no longer tells what is elastic."""
    solution = solution_of(findings)
    return solution is not None and any(zone.volume for zone in solution.plastic_zones.values())


def locked_in_doubts(findings: Findings) -> Iterator[str]:
    """Warnings about the locked-in loads."""
    if (solution := solution_of(findings)) is None:
        return
    for name, check in check_fits(findings).items():
        yield from _loose_fit(name, check)
    if is_overloaded(findings):
        yield from _yields_again(findings, solution)
        yield from _ideal_overloads(findings, solution)
    if findings.weakest and findings.weakest.utilisation >= MOST_UTILISATION:
        yield (
            f"At {findings.in_body(findings.weakest)}, the locked-in stress passes the fatigue limit with no service "
            "load at all, so the safety factor is 0 and the one given is only a marker. Lower that stress, or check "
            "its sign."
        )


def _loose_fit(name: str, check: SeatCheck) -> Iterator[str]:
    def stretch(where: Flags) -> str:
        z, share = check.z[where & check.judged], np.trapezoid(where * 1.0, check.z) / np.ptp(check.z)
        return f"on {max(share, 0.01):.0%} of its seat, between z = {z.min():.4g} and {z.max():.4g}"

    if check.lift_off:
        yield (
            f"The press fit {name!r} lifts off {stretch(check.lowest <= 0)}: its pressure would fall to "
            f"{check.lowest[check.judged].min():.4g}. The parts are taken as stuck together, so the stresses no "
            "longer hold. Raise the interference, or lower the loads."
        )
    elif check.slips:
        yield (
            f"The press fit {name!r} slips {stretch(check.slipping)}, where the shear passes friction × pressure. "
            "The parts are taken as stuck together, so the stresses no longer hold there, and slip to and fro causes "
            "fretting. Raise the interference or the friction, or lower the loads."
        )


def _yields_again(findings: Findings, solution: Solution) -> Iterator[str]:
    """The yield surface has kept its size, and has moved by the back stress."""
    assessor, life_map, nodes = findings.elastic, findings.life_map, solution.section.nodes
    if assessor is None or life_map is None:
        return
    zones = list(solution.plastic_zones.values())
    centre = sum(zone.back_stress for zone in zones)
    moved = replace(solution[zones[0].load], harmonics=(0,), stress_series=np.asarray(centre, complex)[..., None])
    states = np.pad(extreme_states(assessor.loading), [(0, 0), (0, 1)], constant_values=-1)
    peaks = loading_peaks([*assessor.fields, moved], states, len(nodes), life_map.stations).value
    strength = np.array([each.yield_strength for each in solution.model.materials], dtype=float)[solution.node_material]
    # Where the release yields, the stress lies on the yield surface, and recovery may put it a little outside.
    levels = locked_levels(findings)
    at_rest = np.array([[levels.get(name, 0.0) for name in assessor.loading.names] + [-1]])
    resting = loading_peaks([*assessor.fields, moved], at_rest, len(nodes), life_map.stations).value
    error = sum(solution[zone.load].stress_error for zone in zones)
    left_out = life_map.excluded | near_singularities(nodes, solution.singular_points, _SINGULAR_REACH)
    excess = np.where(left_out, 0, peaks / np.clip(resting, strength, strength + error))
    if excess[node := int(excess.argmax())] > 1 + _YIELD_SLACK:
        yield (
            "The service loads yield again on top of the overload: the von Mises stress at "
            f"{findings.in_section(*nodes[node])} reaches {peaks[node] / strength[node]:.3g} times what the material "
            "bears. That changes the locked-in stress, which is taken as steady, so the life does not hold. Lower the "
            "service loads, or overload further than they go and in the same direction."
        )


def _ideal_overloads(findings: Findings, solution: Solution) -> Iterator[str]:
    levels = locked_levels(findings)
    for name, zone in solution.plastic_zones.items():
        if (strain := zone.strain[most_strained(solution, zone)]) > _SMALL_STRAIN:
            yield (
                f"The overload {name!r} causes a plastic strain of {strain:.1%}. The analysis is for small strains, "
                "and the material may tear or the part lose its shape. Lower its value."
            )
        if zone.volume and levels[zone.load] >= 1:
            yield (
                f"Real steels keep less than the ideal stress of the overload {name!r}, since they yield early on "
                "release (the Bauschinger effect), so this is on the unsafe side. Keep a share of it, as with "
                f"loading.channels.{zone.load} = {{ constant = 0.7 }}."
            )
