"""How elements meet: their sides, the boundary and the connected pieces."""

import numpy as np

from meshes.section.elements import QUAD8, TRIANGLE6
from meshes.types import Integers


def element_sides(triangles: Integers, quads: Integers) -> tuple[Integers, Integers]:
    """Every side (s, 3) of every element as start, end, middle, and the element (s,) on its left."""
    sides = [triangles[:, TRIANGLE6.sides].reshape(-1, 3), quads[:, QUAD8.sides].reshape(-1, 3)]
    counts = np.repeat([3, 4], [len(triangles), len(quads)])
    return np.concatenate(sides), np.repeat(np.arange(len(counts)), counts)


def steps(chain: Integers) -> Integers:
    """The pairs (k, 2) of neighbours in a chain (k + 1,) of nodes."""
    return np.column_stack([chain[:-1], chain[1:]])


def grid_cells(index: Integers) -> Integers:
    """The corners (q, 4) of the quads in a grid of nodes (rows in z, columns in r)."""
    return np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], -1).reshape(-1, 4)


def pair_keys(pairs: Integers, *, directed: bool = False) -> Integers:
    """One integer (s,) for each pair of nodes, taken from the first two columns."""
    first, second = pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int64)
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    return first << 32 | second


def unshared(sides: Integers) -> Integers:
    """The sides (k, 3) that belong to one element only."""
    return sides[np.bincount(sides[:, 2])[sides[:, 2]] == 1]


def connected_groups(count: int, links: Integers) -> Integers:
    """Group numbers (count,) of items joined by links (k, 2), in order of each group's first item."""
    root = np.arange(count)
    while True:
        low, high = np.sort(root[links], axis=1).T
        if np.array_equal(low, high):
            return np.unique(root, return_inverse=True)[1]
        np.minimum.at(root, high, low)
        while not np.array_equal(root, root[root]):
            root = root[root]


def neighbours(sides: Integers, owners: Integers) -> Integers:
    """The pairs (k, 2) of elements that share a side."""
    order = np.argsort(sides[:, 2], kind="stable")
    shared = np.flatnonzero(np.diff(sides[order, 2]) == 0)
    return np.column_stack([owners[order[shared]], owners[order[shared + 1]]])


def connected_pieces(sides: Integers, owners: Integers) -> Integers:
    """The piece (elements,) of each element. Elements that share only a corner are not joined."""
    return connected_groups(int(owners[-1]) + 1, neighbours(sides, owners))
