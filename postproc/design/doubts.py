"""Warnings about the local strength and the check."""

from collections.abc import Iterator

import numpy as np

from postproc.design.refining import coarseness
from postproc.design.shakedown import yielded, yielding_again, yielding_spreads
from postproc.maps.findings import Findings
from postproc.maps.ring_body import RingBody

# The gradient of a mesh this many times coarser than wanted may be out by a tenth.
_TOO_COARSE = 5.0


def design_doubts(findings: Findings) -> list[str]:
    """The gravest first."""
    return [*_shakedown(findings), *_notch(findings), *_singular_check(findings)] if findings.local else []


def _shakedown(findings: Findings) -> Iterator[str]:
    if yielding_spreads(findings):
        yield (
            f"The yielding, which is worst at {_worst(findings, yielded(findings))}, is not local: it fills much of "
            "the section, or goes through the wall. Shakedown needs elastic material around it to take the load, so "
            "the life given does not hold, and the part may collapse. Lower the loads, or make the section larger."
        )
    if (again := yielding_again(findings)).any():
        yield (
            f"The range of stress at {_worst(findings, again)} passes twice the yield strength, so that place yields "
            "in every such cycle and never shakes down. For its life, give material.strain_life and set "
            'fatigue.criterion = "swt" in place of fatigue.shakedown.'
        )


def _worst(findings: Findings, nodes: np.ndarray) -> str:
    assert findings.peak_stress
    if len(nodes) == 1:
        return "the point"
    return findings.in_section(*findings.body.place(int(np.argmax(findings.peak_stress.value * nodes)), 0.0)[:2])


def _notch(findings: Findings) -> Iterator[str]:
    local, spot, life_map, body = findings.local, findings.critical, findings.life_map, findings.body
    assert local and spot and life_map
    if local.fatigue.notch == "none" or not isinstance(body, RingBody):
        return
    nodes = [spot.node, int(np.argmax(local.swings.amplitude * ~life_map.excluded))]
    for node in [node for node in nodes if local.thin[node]][:1]:
        yield (
            f"The wall at {findings.in_section(*body.section.nodes[node])} is too thin for material.critical_distance, "
            "which must be small beside it, so the life does not hold. Check its unit, or set "
            'fatigue.notch = "gradient".'
        )
    if not spot.singularity and (ratio := coarseness(local, life_map.excluded)[nodes].max()) > _TOO_COARSE:
        from_file = body.solution.model.section.source is None
        cure = "Refine it in the program that made it" if from_file else "Lower geometry.size"
        yield (
            f'The mesh at the hot spot is {ratio:.2g} times too coarse for fatigue.notch = "{local.fatigue.notch}", '
            f"and could not be refined, so the support is uncertain. {cure}."
        )


def _singular_check(findings: Findings) -> Iterator[str]:
    check, assessor, spot = findings.check, findings.assessor, findings.critical
    if check is None or assessor is None or spot is None or not isinstance(assessor.body, RingBody):
        return
    for name, margin in (("load factor", check.fatigue), ("static factor", check.static)):
        if margin and (why := assessor.body.singularity_at(margin.node)) and not spot.singularity:
            yield (
                f"The check's {name} is set by a singularity ({why}) at {findings.in_section(margin.r, margin.z)}, "
                "so it depends on the mesh. Round the corner, or leave the zone out with fatigue.exclude."
            )
