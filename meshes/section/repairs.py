"""Repairs of a raw mesh that have only one possible meaning.

Cells are rows (m, 8): four corners, then four mid-side nodes, with ABSENT where a cell has none.
"""

import numpy as np

from meshes.errors import MeshError
from meshes.places import describe_point
from meshes.section.checks import list_labels
from meshes.section.topology import connected_groups, pair_keys
from meshes.types import Flags, Floats, Integers

ABSENT = -1

# A node within this share of the section's extent from the axis lies on it.
AXIS_TOLERANCE = 1e-7


def _next_corners(table: Integers) -> Integers:
    """The corner (m, 4) at which each side ends."""
    return np.where(table[:, 3:4] == ABSENT, table[:, [1, 2, 0, 3]], table[:, [1, 2, 3, 0]])


def collapse_quads(points: Floats, table: Integers) -> tuple[Integers, Integers]:
    """Turn quads with one side of no length into triangles. Also returns what each node (n,) became."""
    ends = _next_corners(table)
    collapsed = (points[table[:, :4]] == points[ends]).all(axis=2) & (table[:, 3:4] != ABSENT)
    rows = np.flatnonzero(collapsed.sum(axis=1) == 1)
    side = collapsed[rows].argmax(axis=1)
    groups = connected_groups(len(points), np.column_stack([table[rows, side], ends[rows, side]]))
    merged = np.unique(groups, return_index=True)[1][groups]
    table = np.where(table == ABSENT, ABSENT, merged[table])
    remaining = (side[:, None] + [1, 2, 3]) % 4
    for first in (0, 4):
        table[rows, first : first + 3] = table[rows[:, None], first + remaining]
        table[rows, first + 3] = ABSENT
    return table, merged


def first_copies(table: Integers) -> Integers:
    """For each cell (m,), the first cell with the same corners."""
    corners = np.sort(table[:, :4], axis=1) - ABSENT
    keys = np.column_stack([pair_keys(corners), pair_keys(corners[:, 2:])])
    order = np.lexsort(keys.T)
    is_new = np.concatenate([[True], np.diff(keys[order], axis=0).any(axis=1)])
    first = np.empty(len(table), dtype=np.int64)
    first[order] = order[is_new][np.cumsum(is_new) - 1]
    return first


def snap_to_axis(points: Floats, labels: Integers) -> Floats:
    """Put nodes that miss the axis by a rounding error on it, and refuse those beyond it."""
    radii = points[:, 0]
    tolerance = min(AXIS_TOLERANCE * np.ptp(points, axis=0).max(), 1e-5 * np.abs(radii).max())
    if radii.min() < -tolerance:
        worst = int(radii.argmin())
        raise MeshError(
            f"node {labels[worst]} has a negative r, at {describe_point(points[worst])}. "
            "The section must lie at r ≥ 0: its first coordinate is the radius, and its second is the axis"
        )
    return np.column_stack([np.where(radii <= tolerance, 0.0, radii), points[:, 1]])


def turn_anticlockwise(points: Floats, table: Integers) -> tuple[Integers, Flags]:
    """Reverse the cells that run clockwise, and tell (m,) which they were."""
    first = points[table[:, :1]]
    start, end = points[table[:, :4]] - first, points[_next_corners(table)] - first
    middle = np.where(table[:, 4:, None] == ABSENT, (start + end) / 2, points[table[:, 4:]] - first)

    def cross(a: Floats, b: Floats) -> Floats:
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

    swept = cross(start, end) + 4 / 3 * cross(middle - start, end - start)
    turned = np.where(table[:, :4] == ABSENT, 0, swept).sum(axis=1) < 0
    backwards = np.where(
        table[:, 3:4] == ABSENT, table[:, [0, 2, 1, 3, 6, 5, 4, 7]], table[:, [0, 3, 2, 1, 7, 6, 5, 4]]
    )
    return np.where(turned[:, None], backwards, table), turned


def add_middle_nodes(points: Floats, table: Integers, labels: Integers) -> tuple[Floats, Integers]:
    """Give each side without one a node halfway along its chord, or its quadratic neighbour's node."""
    rows, columns = np.nonzero(table[:, :4] != ABSENT)
    pairs = np.column_stack([table[rows, columns], _next_corners(table)[rows, columns]])
    _, first, side = np.unique(pair_keys(pairs), return_index=True, return_inverse=True)
    given = table[rows, columns + 4]
    middles = np.full(len(first), ABSENT)
    np.maximum.at(middles, side, given)
    if (clash := (given != ABSENT) & (given != middles[side])).any():
        elements = labels[np.unique(rows[side == side[clash][0]])]
        raise MeshError(f"{list_labels('element', elements)} share a side but not its mid-side node. Merge the two")
    missing = middles == ABSENT
    middles[missing] = len(points) + np.arange(missing.sum())
    table = table.copy()
    table[rows, columns + 4] = middles[side]
    return np.concatenate([points, points[pairs[first[missing]]].mean(axis=1)]), table
