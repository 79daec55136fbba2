"""Cutting a section along the interfaces of its materials, where stress jumps."""

import numpy as np

from meshes import Section
from sfem.types import Integers


def cut_at_interfaces(section: Section, element_material: Integers) -> tuple[Section, Integers, Integers]:
    """A section with a node of its own for each material, each node's material, and its original node.

    The original nodes keep their numbers, and the copies follow them.
    """
    count, kinds = len(section.nodes), int(element_material.max()) + 1
    if np.ptp(element_material) == 0:
        return section, np.full(count, kinds - 1), np.arange(count)
    owners = np.split(element_material[:, None], [len(section.triangles)])
    keys = [cells * kinds + owner for cells, owner in zip((section.triangles, section.quads), owners, strict=True)]
    known = np.unique(np.concatenate([each.ravel() for each in keys]))
    is_copy = np.r_[False, np.diff(known // kinds) == 0]
    number = np.where(is_copy, count + np.cumsum(is_copy) - 1, known // kinds)
    origin, material = np.divmod(known[np.argsort(number)], kinds)

    def renumbered(wanted: Integers) -> Integers:
        return number[np.searchsorted(known, wanted)]

    cut = Section(
        section.nodes[origin],
        renumbered(keys[0]),
        renumbered(keys[1]),
        {name: renumbered(sides * kinds + material[sides[:, 2:]]) for name, sides in section.edges.items()},
        section.regions,
        {name: np.flatnonzero(np.isin(origin, nodes)) for name, nodes in section.node_sets.items()},
        section.node_labels[origin],
        section.element_labels,
    )
    return cut, material, origin
