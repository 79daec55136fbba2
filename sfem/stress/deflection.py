"""The line along which a shaft bends."""

from dataclasses import dataclass

import numpy as np

from sfem.stress.solution import Response
from sfem.types import Floats

_STATIONS = 101
_ALONG = np.linspace(-1, 1, 9)
_SIDE_SHAPE = np.column_stack([_ALONG * (_ALONG - 1) / 2, _ALONG * (_ALONG + 1) / 2, 1 - _ALONG**2])


@dataclass(frozen=True, eq=False)
class DeflectionLine:
    """The sideways `deflection` (k, 2), as x and y, at each height `z` (k,)."""

    z: Floats
    deflection: Floats

    @property
    def largest(self) -> float:
        """The size of the largest deflection."""
        return float(np.linalg.norm(self.deflection, axis=1).max())

    @property
    def largest_at(self) -> float:
        """Its z."""
        return float(self.z[np.linalg.norm(self.deflection, axis=1).argmax()])


def deflection_line(response: Response) -> DeflectionLine:
    """The sideways motion of the axis or, where the body is hollow, the mean of its bore's."""
    section = response.section
    bending = response.displacement_series[..., np.array(response.harmonics) == 1].sum(axis=2)
    sideways = (bending[:, 0] - 1j * bending[:, 1]) / 2
    # The border of the section, as short straight pieces with their two ends.
    along = (values[section.boundary] @ _SIDE_SHAPE.T for values in (*section.nodes.T, sideways))
    r, z, moved = (np.stack([each[:, :-1].ravel(), each[:, 1:].ravel()]) for each in along)
    low, high = z.min(axis=0) - section.tolerance, z.max(axis=0) + section.tolerance
    rises = np.abs(z[1] - z[0]) > 1e-3 * section.tolerance
    line = {}
    for height in np.linspace(z.min(), z.max(), _STATIONS):
        if len(crossing := np.flatnonzero(rises & (low <= height) & (height <= high))):
            piece = crossing[r[:, crossing].sum(axis=0).argmin()]
            share = np.clip((height - z[0, piece]) / (z[1, piece] - z[0, piece]), 0, 1)
            line[height] = moved[:, piece] @ [1 - share, share]
    values = np.array(list(line.values()))
    return DeflectionLine(np.array(list(line)), np.column_stack([values.real, -values.imag]) + 0.0)
