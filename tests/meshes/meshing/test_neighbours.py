import numpy as np
import pytest
from scipy.spatial.distance import cdist

from meshes.meshing.neighbours import Neighbours


@pytest.mark.parametrize(("points", "places"), [(1, 5), (3, 0), (3, 7), (400, 300), (1500, 900)])
def test_few_points_and_many_give_the_true_neighbours(points, places):
    random = np.random.default_rng(0)
    points, places, radii = random.random((points, 3)), random.random((places, 3)), 0.3 * random.random(places)
    search, distances = Neighbours(points), cdist(places, points)
    assert search.distance(places) == pytest.approx(distances.min(axis=1))
    near, indices = search.nearest(places, 4)
    assert np.sort(near) == pytest.approx(np.sort(distances)[:, :4])
    assert near == pytest.approx(np.take_along_axis(distances, indices, axis=1))
    for found, row, radius in zip(search.within(places, radii), distances, radii, strict=True):
        assert set(np.arange(len(points))[found]) == set(np.flatnonzero(row <= radius))


def test_with_no_points_everything_is_far():
    assert Neighbours(np.empty((0, 3))).distance(np.zeros((2, 3)), 1.0).tolist() == [np.inf, np.inf]
