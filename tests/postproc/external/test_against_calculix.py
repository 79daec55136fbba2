import pytest

from benchmarks.calculix import hot_spot, ours, solve_with_calculix
from tests.programs import program


def test_a_3d_model_read_from_its_frd_gives_our_life_within_the_stress_error(tmp_path):
    program("CalculiX")
    theirs, spot = hot_spot(solve_with_calculix(tmp_path, 8, 14, quarter=True)[2]), hot_spot(ours())
    assert (theirs.r, theirs.z) == pytest.approx((spot.r, spot.z), abs=0.01)
    assert spot.life_range[0] < theirs.life < spot.life_range[1]
