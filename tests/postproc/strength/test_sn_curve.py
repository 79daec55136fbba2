import math
import pickle

import numpy as np
import pytest
from pytest import approx

from postproc.errors import InputError
from postproc.strength import SNCurve, Strength, reliability_factor, size_factor, surface_factor


def test_knee_form():
    sn = SNCurve(5, 200, 1e6)
    assert sn.cycles([400, 200, 199.9, 0]) == approx([1e6 / 32, 1e6, np.inf, np.inf])
    assert sn.amplitude([1e6 / 32, 1e6, 1e9, np.inf]) == approx([400, 200, 200, 200])
    assert sn.coefficient == approx(1e6 * 200**5)


def test_the_knee_amplitude_but_for_rounding_still_fails():
    assert SNCurve(5, 200, 1e6).cycles(200 - 1e-11) == approx(1e6)


def test_coefficient_form_has_no_knee():
    sn = SNCurve(3, coefficient=2e12)
    assert sn.cycles([100, 1]) == approx([2e6, 2e12])
    assert sn.amplitude(2e15) == approx(0.1)
    assert sn.knee_amplitude == 0


def test_points_are_joined_and_continued_in_log_log_axes():
    sn = SNCurve(points=[[400, 1e4], [100, 8e4 * 2**7], [200, 8e4]])
    amplitude, cycles = [800, 300, 150, 50], [1e4 / 8, 8e4 / 1.5**3, 8e4 * (4 / 3) ** 7, 8e4 * 4**7]
    assert sn.cycles(amplitude) == approx(cycles)
    assert sn.amplitude(cycles) == approx(amplitude)
    assert (sn.slope, sn.knee_amplitude) == approx((7, 0))


def test_points_that_end_level_have_a_knee():
    sn = SNCurve(points=[[400, 1e6 / 32], [200, 1e6], [200, 1e8]])
    assert (sn.slope, sn.knee_amplitude, sn.knee_cycles) == approx((5, 200, 1e6))
    assert sn.cycles(199) == np.inf


def test_a_steep_curve_in_pascals_does_not_overflow():
    assert SNCurve(40, 2e8, 1e6).continued(79).damage(1e8) == approx(1e-6 / 2**79, rel=1e-12, abs=0)


def test_factors_multiply_the_amplitude_at_every_life():
    sn = SNCurve(5, 200, 1e6, surface_factor=0.8, size_factor=0.9, reliability_factor=0.5)
    assert sn.amplitude([1e6 / 32, 1e9]) == approx([144, 72])
    assert sn.factor == approx(0.36)
    assert sn.scaled(2).cycles(288) == approx(1e6 / 32)


def test_a_curve_survives_pickling():
    sn = SNCurve(5, 200, 1e6, size_factor=0.9, rounded_knee=True)
    assert pickle.loads(pickle.dumps(sn)) == sn


@pytest.mark.parametrize("slope", [3, 4.564, 19.4])
def test_rounded_knee_is_the_circle_that_touches_both_lines(slope):
    sn = SNCurve(slope, 200, 1e6, rounded_knee=True)
    # The centre is on the line's normal at 1.4 Z, one radius above Z.
    touch = np.array([6 - slope * math.log10(1.4), math.log10(1.4)])
    normal = np.array([1, slope]) / math.hypot(1, slope)
    radius = touch[1] / (1 - normal[1])
    centre = touch + radius * normal
    height = np.geomspace(1e-9, touch[1], 300)
    exact = 10 ** (centre[0] - np.sqrt(radius**2 - (centre[1] - height) ** 2))
    assert sn.cycles(200 * 10**height) == approx(exact, rel=1.5e-3)
    assert sn.cycles([400, 199]) == approx([1e6 / 2**slope, np.inf])


def test_rounded_knee_gives_szalas_ratio_at_170():
    line, arc = (SNCurve(1 / 0.2191, 165.6, 1e6, rounded_knee=rounded) for rounded in (False, True))
    assert arc.cycles(170) / line.cycles(170) == approx(2.27, abs=0.005)


def test_factors_give_the_textbook_values():
    assert surface_factor("machined", 520) == approx(0.860, abs=5e-4)
    assert surface_factor("forged", 520) == approx(0.540, abs=5e-4)
    assert surface_factor("ground", 150) == 1
    assert size_factor(25.4) == approx(0.879, abs=2e-3)
    assert size_factor(4 * 25.4) == approx(0.91 * 4**-0.157, abs=2e-3)
    assert [reliability_factor(p) for p in (0.5, 0.9, 0.99, 0.9999)] == approx([1, 0.897, 0.814, 0.702], abs=6e-4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SNCurve(-0.1, 200, 1e6), "m = -1/b"),
        (lambda: SNCurve(5, 200), "It has slope, knee_amplitude"),
        (lambda: SNCurve(5, 200, 1e6, coefficient=1e17), "or points alone"),
        (lambda: SNCurve(5, math.nan, 1e6), "knee_amplitude"),
        (lambda: SNCurve(5, 200, 1e6, size_factor=85), "0.85 for 85%"),
        (lambda: SNCurve(5, coefficient=1e17, rounded_knee=True), "needs a curve with a knee"),
        (lambda: SNCurve(points=[[1e4, 400], [1e6, 200]]), r"\[amplitude, cycles\]"),
        (lambda: SNCurve(points=[[400, 1e6], [200, 1e4]]), "life must fall"),
        (lambda: SNCurve(points=[[400, 1e6]]), "two different amplitudes"),
        (lambda: SNCurve(points=[[400, 1e6], [200]]), "pairs"),
        (lambda: Strength(ultimate=-1), "material.ultimate"),
        (lambda: Strength(ultimate=500, yield_strength=600), r"material.yield \(600\)"),
        (lambda: Strength(SNCurve(5, 2e8, 1e6), ultimate=500), "same unit"),
        (lambda: Strength().require("ultimate", "the goodman correction"), "goodman.*material.ultimate"),
        (lambda: surface_factor("machined", 520e6), "MPa"),
        (lambda: size_factor(0.02), "mm"),
        (lambda: reliability_factor(99), "0.99 for 99%"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
