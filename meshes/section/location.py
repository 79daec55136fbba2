"""Find the element that holds a point."""

from __future__ import annotations

import numpy as np

from meshes.errors import MeshError, finite
from meshes.places import describe_point
from meshes.section.elements import ElementType
from meshes.section.mesh import Mesh
from meshes.types import Floats

# How far outside a point may lie, as a share of the nearest element's shortest side.
_REACH = 0.1
_NEWTON_STEPS = 20


def locate(section: Mesh, r: float, z: float) -> tuple[int, Floats]:
    """The element at (r, z) and the local coordinates (2,) there."""
    point = np.array([finite("r", r), finite("z", z)])
    found = []
    for element, cells, first in section.blocks:
        offsets = section.nodes[cells] - point
        low, high = offsets.min(axis=1), offsets.max(axis=1)
        margin = (high - low).max(axis=1, keepdims=True) / 4
        near = np.flatnonzero(((low <= margin) & (high >= -margin)).all(axis=1))
        local, gaps = _invert(element, offsets[near])
        sides = offsets[near][:, element.sides]
        reach = _REACH * np.linalg.norm(sides[:, :, 1] - sides[:, :, 0], axis=2).min(axis=1)
        found += [(gaps[i], first + int(near[i]), local[i]) for i in np.flatnonzero(gaps <= reach)]
    if not found:
        nearest = section.nodes[np.linalg.norm(section.nodes - point, axis=1).argmin()]
        raise MeshError(
            f"the point {describe_point(point)} is outside the section; "
            f"the nearest node is at {describe_point(nearest)}"
        )
    # Rounding must not choose between elements that share the point, or the choice would vary with the unit.
    return min(found, key=lambda entry: (max(entry[0], 1e-6 * section.tolerance), entry[1]))[1:]


def _invert(element: ElementType, offsets: Floats) -> tuple[Floats, Floats]:
    """Local coordinates (e, 2) of the origin in elements with nodes (e, k, 2), and the gaps (e,) left."""

    def position(local: Floats) -> Floats:
        return np.einsum("ek,ekx->ex", element.shape(local), offsets)

    local = np.tile(element.local_nodes.mean(axis=0), (len(offsets), 1))
    for _ in range(_NEWTON_STEPS):
        jacobian = np.einsum("ekx,ekl->exl", offsets, element.gradient(local))
        moved = element.clamp(local - np.einsum("elx,ex->el", np.linalg.pinv(jacobian), position(local)))
        step, local = np.abs(moved - local).max(initial=0), moved
        if step < 1e-10:
            break
    return local, np.linalg.norm(position(local), axis=1)
