"""A failure within the first pass of a programme of blocks.

The blocks that come after it play no part, so neither their cycles nor the plane that they would damage
most may enter the life. Ever shorter programmes are assessed, each on its own worst plane.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from postproc.loading import Block, Blocks, Loading
from postproc.multiaxial import Assessment, FatigueModel
from postproc.types import Floats, Integers


def life_in_order(
    found: Assessment, stress: Floats, loading: Loading, fatigue: FatigueModel, assess: Callable[..., Assessment]
) -> Floats | None:
    """The lives (P,) of `found`, for unit stresses (P, channels, 6). `assess` takes stresses and a loading.

    A rule that judges each cycle by the whole spectrum keeps its lives, since a part of that spectrum is another.
    """
    rule = fatigue.damage_rule
    if found.life is None or found.damage is None or not isinstance(loading, Blocks):
        return found.life
    blocks = [Block(count, waves) for count, waves in zip(loading.counts, loading.waves, strict=True) if count]
    if len(blocks) < 2 or not (rule.is_linear or rule.needs_mean or rule.needs_order):
        return found.life
    life, ends = found.life.copy(), np.cumsum([0, *(block.cycles for block in blocks)])

    def narrow(points: Integers, low: int, high: int, before: Floats, after: Floats) -> None:
        """These points outlast `low` blocks with the damage `before`, but not `high` blocks."""
        if not len(points):
            return
        if high == low + 1:
            if not rule.needs_order:
                life[points] = ends[low] + (1 - before) / (after - before) * blocks[low].cycles
            return
        middle = (low + high) // 2
        part = assess(stress[points], replace(loading, blocks=blocks[:middle], channels={}))
        assert part.damage is not None and part.life is not None
        fails = part.damage >= 1
        life[points[fails]] = part.life[fails]
        narrow(points[fails], low, middle, before[fails], part.damage[fails])
        narrow(points[~fails], middle, high, part.damage[~fails], after[~fails])

    early = np.flatnonzero((found.damage > 1) & ~found.static_failure)
    narrow(early, 0, len(blocks), np.zeros(len(early)), found.damage[early])
    return life
