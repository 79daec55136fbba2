import math
from dataclasses import replace

import numpy as np
import pytest

from postproc import FatigueModel, RandomLoading, SNCurve
from postproc.multiaxial import assess
from tests.postproc.multiaxial.oracles import AXIAL, SHEAR, STEEL

LINE = SNCurve(5, coefficient=1e17)
BIMODAL = {"frequencies": [4, 5, 6, 38, 40, 42], "cross_spectrum": [0, 6000, 0, 0, 1000, 0]}


def test_narrow_band_life_is_the_closed_form():
    loading = RandomLoading(["a"], [80**2], (9.99, 10.01), duration=1, method="narrow-band")
    assert assess([[AXIAL]], loading, LINE).life == pytest.approx(
        1e17 / (10 * (2**0.5 * 80) ** 5 * math.gamma(3.5)), rel=1e-5
    )


@pytest.mark.parametrize(
    ("shape", "methods", "tolerance"),
    [
        ({"covariance": [6400], "band": (9, 11)}, ["narrow-band", "dirlik", "tovo-benasciutti"], 0.10),
        ({"covariance": [6400], "band": (0, 20)}, ["dirlik", "tovo-benasciutti"], 0.25),
        (BIMODAL, ["dirlik", "tovo-benasciutti"], 0.25),
    ],
)
def test_spectral_lives_agree_with_rainflow(shape, methods, tolerance):
    loading = RandomLoading(["a"], duration=3000, **shape)
    counted = assess([[AXIAL]], loading, LINE).life
    for method in methods:
        assert assess([[AXIAL]], replace(loading, method=method), LINE).life == pytest.approx(counted, rel=tolerance)


@pytest.mark.parametrize("criterion", ["normal-stress", "normal-strain", "shear-stress", "shear-normal"])
def test_so_they_do_for_correlated_channels_with_a_knee_and_a_mean(criterion):
    covariance = np.array([[6400, 1500], [1500, 2500]])
    loading = RandomLoading(["s", "t"], covariance, (8, 12), mean=[100, 20], duration=3000)
    model = FatigueModel(criterion, mean_stress="goodman")
    counted, spectral = (
        assess([[AXIAL, SHEAR]], each, STEEL, model).life for each in (loading, replace(loading, method="dirlik"))
    )
    assert spectral == pytest.approx(counted, rel=0.10)
