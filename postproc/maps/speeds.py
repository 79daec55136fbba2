"""A recorded speed that drives a spin load."""

import warnings

from postproc.errors import FatigueWarning
from postproc.loading import History, Loading
from postproc.loading.block_tables import TableBlocks
from postproc.loading.duty import loadings_in
from sfem import Solution, Spin


def warn_of_unsquared_speeds(solution: Solution, loading: Loading | None) -> None:
    """A channel multiplies the stress, which goes as the square of a speed."""
    tables = [each for each in loadings_in(loading) if isinstance(each, History | TableBlocks)]
    for name in dict.fromkeys(name for each in tables for name in each.without_power):
        if any(isinstance(part, Spin) for part in solution.loads.get(name, ())):
            warnings.warn(
                f"A column drives the spin load {name!r} and multiplies its stress, but that stress goes as the "
                f"square of the speed. If the column is a speed, give power = 2 in loading.channels.{name}; "
                "if it is squared already, give power = 1.",
                FatigueWarning,
                stacklevel=3,
            )
