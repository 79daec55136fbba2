"""Supports."""

from collections.abc import Sequence
from dataclasses import dataclass

from meshes import On
from sfem.errors import ModelError

DIRECTIONS = ("r", "theta", "z")


@dataclass(frozen=True)
class Support:
    """Holds the nodes `on` an edge or at a place still, all the way round, in the directions `fix`."""

    on: On
    fix: Sequence[str]

    def __post_init__(self) -> None:
        fix = (self.fix,) if isinstance(self.fix, str) or not hasattr(self.fix, "__iter__") else tuple(self.fix)
        if not fix or any(direction not in DIRECTIONS for direction in fix):
            raise ModelError(f'fix must list some of "r", "theta" and "z", not {self.fix!r}')
        object.__setattr__(self, "fix", fix)
