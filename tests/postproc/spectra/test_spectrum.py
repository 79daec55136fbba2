import numpy as np
import pytest

from postproc.counting import rainflow
from postproc.errors import InputError
from postproc.spectra import Spectrum, rainflow_matrix, stepped

# ASTM E1049 counts the ranges 3, 4, 6, 8 and 9 in this record 0.5, 1.5, 0.5, 1 and 0.5 times.
ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


@pytest.fixture(scope="module")
def scattered():
    generator = np.random.default_rng(5)
    return Spectrum(generator.rayleigh(30, 500), generator.choice([0.5, 1], 500), generator.normal(20, 9, 500))


def test_fullness_and_cumulative_spectrum_of_the_astm_record():
    spectrum = Spectrum.from_cycles(rainflow(ASTM))
    assert spectrum.fullness == pytest.approx((1.5 + 6 + 3 + 8 + 4.5) / (4 * 9))
    amplitude, reached = spectrum.cumulative()
    assert amplitude.tolist() == [4.5, 4, 3, 2, 1.5]
    assert reached.tolist() == [0.5, 1.5, 2, 3.5, 4]


def test_a_constant_amplitude_is_full_and_a_level_without_cycles_is_no_peak():
    spectrum = Spectrum([80, 500], [7, 0])
    assert (spectrum.fullness, spectrum.peak) == (1, 80)


def test_a_negative_scale_turns_the_means_over():
    spectrum = Spectrum([2], [1], [3]).scaled(-10)
    assert (spectrum.amplitude[0], spectrum.mean[0]) == (20, -30)


def test_the_matrix_holds_each_cycle_in_its_class(scattered):
    matrix, expected = rainflow_matrix(scattered, 6), np.zeros((6, 6))
    for amplitude, count, mean in zip(scattered.amplitude, scattered.count, scattered.mean, strict=True):
        shares = amplitude / scattered.peak, (mean - scattered.mean.min()) / np.ptp(scattered.mean)
        expected[tuple(min(int(6 * share), 5) for share in shares)] += count
    assert matrix.count.tolist() == expected.tolist()
    assert matrix.amplitude_edges == pytest.approx(np.arange(7) / 6 * scattered.peak)


@pytest.mark.parametrize("mean", [0, 1e9, -1e-9])
def test_a_matrix_of_equal_means(mean):
    assert rainflow_matrix(Spectrum([1, 2], [3, 4], mean), 3).count.sum(axis=1).tolist() == [0, 3, 4]


def test_steps_take_the_upper_edge_of_their_class():
    levels = stepped(Spectrum([10, 25, 26, 100], [1, 3, 5, 2], [8, 4, 0, -1]), 4)
    assert levels.amplitude.tolist() == [25, 50, 100]
    assert levels.count.tolist() == [4, 5, 2]
    assert levels.mean.tolist() == [5, 0, -1]


@pytest.mark.parametrize("slope", [3, 20])
def test_steps_with_a_slope_keep_the_cycles_and_the_damage(scattered, slope):
    levels = stepped(scattered, 5, slope)
    assert (len(levels), levels.cycles) == (5, scattered.cycles)
    assert levels.count @ levels.amplitude**slope == pytest.approx(scattered.count @ scattered.amplitude**slope)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Spectrum([1, -2], [1, 1]), "Level 2 .* amplitude -2"),
        (lambda: Spectrum([1, 2], [1, np.nan]), "Level 2 .* count nan"),
        (lambda: Spectrum([1, 2], [1]), "2 amplitudes but 1 count"),
        (lambda: Spectrum([], []).fullness, "no cycles"),
        (lambda: stepped(Spectrum([1], [1]), 0), "levels must be a whole number"),
        (lambda: rainflow_matrix(Spectrum([1], [1]), 10**6), "classes must be a whole number"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()
