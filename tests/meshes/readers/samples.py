"""What the tests of the mesh readers share."""

from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"

# By Pappus: two rectangles and a quarter circle.
RIM_VOLUME = 2 * np.pi * (2 * 2 + 1 * 1.5 + np.pi / 4 * (2 + 4 / (3 * np.pi)))


def edge_points(section, name):
    return section.nodes[np.unique(section.edges[name])]


def edge_length(section, name):
    start, end, middle = section.nodes[section.edges[name]].transpose(1, 0, 2)
    return (np.linalg.norm(middle - start, axis=1) + np.linalg.norm(end - middle, axis=1)).sum()


def ring_volume(inner, outer, height):
    return np.pi * (outer**2 - inner**2) * height
