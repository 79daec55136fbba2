"""The nonlocal average of stress, which keeps a damaged zone from shrinking with the elements."""

import numpy as np
from scipy.sparse import csr_array

from meshes import Section
from postproc.errors import InputError
from postproc.types import Flags, Floats, Integers
from sfem.fields.fourier import evaluate
from sfem.types import Series

_REACH = 2.5
MAX_PAIRS = 100_000_000


def default_length(section: Section) -> float:
    """A tenth of the wall: twice the section's area over its perimeter."""
    ends = section.nodes[section.boundary[:, :2]]
    area = (section.element_volumes / (2 * np.pi * section.element_centers[:, 0])).sum()
    return float(0.2 * area / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum())


class Averaging:
    """Weights exp(−(d / length)²) between the elements of one material.

    Around the circumference, the highest harmonic sets the narrowest zone.
    """

    def __init__(self, section: Section, material: Integers, length: float, harmonics: Integers) -> None:
        from scipy.spatial import KDTree

        centres = section.element_centers
        # A third coordinate keeps apart materials, and pieces, however closely they lie.
        kinds = material * (section.pieces.max() + 1) + section.pieces
        tree = KDTree(np.column_stack([centres, 2 * _REACH * length * kinds]))
        if tree.count_neighbors(tree, _REACH * length) > MAX_PAIRS:
            raise InputError(f"coupled.length = {length:g} spans too many elements: shorten it, or use larger ones")
        pairs = tree.sparse_distance_matrix(tree, _REACH * length, output_type="ndarray")
        weights = np.exp(-((pairs["v"] / length) ** 2)) * section.element_volumes[pairs["j"]]
        self._weights = csr_array((weights, (pairs["i"], pairs["j"])), shape=(len(centres),) * 2)
        self._harmonics = harmonics

    def __call__(self, stress: Series, stations: Floats, intact: Flags) -> Floats:
        """(elements, stations, channels, 6) from series (elements, channels, 6, h).

        Only the `intact` (elements, stations) places count: the strain in a failed one is a crack's opening.
        """
        count, channels = stress.shape[:2]
        around = evaluate(stress.reshape(count, 6 * channels, -1), self._harmonics, stations) * intact[..., None]
        totals = self._weights @ np.concatenate([around, intact[..., None]], axis=2).reshape(count, -1)
        totals = totals.reshape(count, len(stations), -1)
        means = totals[..., :-1] / np.maximum(totals[..., -1:], np.finfo(float).tiny)
        return means.reshape(count, len(stations), channels, 6)
