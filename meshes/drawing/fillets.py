"""Round the corners of a loop of lines and arcs."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

from meshes.drawing.curves import Curve, Loop, crossings, describe
from meshes.errors import MeshError


def round_corners(
    loop: Loop, radii: Sequence[float | None], sizes: Sequence[float | None], tolerance: float
) -> list[Curve]:
    """The loop with a tangent arc of the given radius and element size at the start of each curve.

    Each half of a fillet joins the edge beside it, so a load on both edges leaves no gap. A curve that
    its fillets use up is dropped.
    """
    first, last = [0.0] * len(loop), [1.0] * len(loop)
    halves: list[list[Curve]] = [[] for _ in loop]
    for i, radius in enumerate(radii):
        before, after = loop[i - 1], loop[i]
        if radius and (found := _fillet(before, after, radius, tolerance)):
            arc, last[i - 1], first[i] = found
            halves[i] = [
                replace(arc.part(0, 0.5), names=before.names, size=sizes[i]),
                replace(arc.part(0.5, 1), names=after.names, size=sizes[i]),
            ]
    rounded = []
    for i, curve in enumerate(loop):
        left = (last[i] - first[i]) * curve.length
        if left < -tolerance:
            raise MeshError(
                f"the fillets at {describe(curve.start)} and at {describe(curve.end)} overlap by "
                f"{-left:.3g}. Make one of them smaller"
            )
        rounded += halves[i] + ([curve.part(first[i], last[i])] if left > tolerance else [])
    return [replace(curve, end=rounded[(i + 1) % len(rounded)].start) for i, curve in enumerate(rounded)]


def _fillet(before: Curve, after: Curve, radius: float, tolerance: float) -> tuple[Curve, float, float] | None:
    """The arc, and the parameters at which it touches both curves. None if the corner is smooth already."""
    turn = cmath.phase(after.tangent(0) / before.tangent(1))
    if abs(turn) * radius <= 4 * tolerance:
        if abs(turn) > 0.01:
            raise MeshError(f"fillet = {radius:g} at {describe(after.start)} is too small for a part this size")
        return None
    if math.pi - abs(turn) < 1e-6:
        # At a cusp the tangents cannot tell left from right, but the curvatures can.
        turn = -(before.sweep / before.length + after.sweep / after.length)
    offset = math.copysign(radius, turn)
    paths = [_parallel(curve, offset) for curve in (before, after)]
    centers = crossings(paths[0], paths[1], 1e-6 * tolerance) if paths[0] and paths[1] else []
    for center in sorted(centers, key=lambda center: abs(center - after.start)):
        leave, join = float(before.parameter(center)), float(after.parameter(center))
        if -tolerance / before.length <= leave < 1 and 0 < join <= 1 + tolerance / after.length:
            leave, join = max(leave, 0), min(join, 1)
            start, end = before.part(0, leave).end, after.part(join, 1).start
            sweep = cmath.phase((end - center) / (start - center)) % math.copysign(math.tau, turn)
            return Curve(start, end, sweep), leave, join
    raise MeshError(
        f"fillet = {radius:g} does not fit the corner at {describe(after.start)}, whose edges are "
        f"{before.length:.6g} and {after.length:.6g} long{_largest_fit(before, after, turn)}"
    )


def _parallel(curve: Curve, offset: float) -> Curve | None:
    """The curve moved to its left; None for an arc that would pass its own center."""
    if offset * curve.sweep >= curve.length * (1 - 1e-9):
        return None
    start, end = (complex(curve.point(t) + 1j * offset * curve.tangent(t)) for t in (0, 1))
    return Curve(start, end, curve.sweep)


def _largest_fit(before: Curve, after: Curve, turn: float) -> str:
    if before.sweep or after.sweep or not turn:
        return ". Make it smaller"
    return f". The largest that fits is {min(before.length, after.length) / math.tan(abs(turn) / 2):.6g}"
