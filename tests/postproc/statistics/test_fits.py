import numpy as np
import pytest
from scipy import stats

from postproc import statistics
from postproc.statistics import empirical_life, fit_life, fit_sn, fit_staircase
from tests.helpers import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::postproc.errors.FatigueWarning")

CONSTANT = np.loadtxt(EXAMPLES / "szala/constant_amplitude.csv", delimiter=",", skiprows=2).T
PROGRAMMED = np.genfromtxt(
    EXAMPLES / "szala/programmed.csv", delimiter=",", names=True, skip_header=1, dtype=None, encoding=None
)
PROGRAMMED = PROGRAMMED[PROGRAMMED["max_amplitude"] != 205]


def szala_line(amplitude, cycles):
    fit = fit_sn(amplitude, cycles, method="stress-on-life")
    return -1 / fit.slope, fit.intercept / fit.slope


def test_both_regressions_of_szalas_tests():
    assert fit_sn(*CONSTANT).slope == pytest.approx(4.297, abs=5e-4)
    assert szala_line(*CONSTANT) == pytest.approx((-0.2195, 3.4979), abs=1e-4)


@pytest.mark.parametrize(
    ("key", "value", "line"),
    [
        ("sequence", "lo-hi", (-0.2015, 3.6601)),
        ("sequence", "hi-lo", (-0.1307, 3.2262)),
        ("fullness", 0.77, (-0.1861, 3.3894)),
    ],
)
def test_szalas_programmed_tests(key, value, line):
    rows = PROGRAMMED[PROGRAMMED[key] == value]
    assert szala_line(rows["max_amplitude"], rows["cycles"]) == pytest.approx(line, abs=1e-4)


def test_szalas_staircase():
    amplitude, _, failed = np.loadtxt(EXAMPLES / "szala/staircase.csv", delimiter=",", skiprows=2).T
    assert fit_staircase(amplitude, failed).mean == pytest.approx(165.5, abs=0.05)


def test_comparisons_agree_with_scipy_and_find_no_effect_of_sequence():
    rows = PROGRAMMED[PROGRAMMED["fullness"] == 0.34]
    level = rows[rows["max_amplitude"] == 285]
    expected = stats.f_oneway(
        *(np.log10(level["cycles"][level["sequence"] == name]) for name in set(level["sequence"]))
    )
    found = statistics.compare_means(level["sequence"], level["cycles"])
    assert (found.statistic, found.p_value) == pytest.approx(tuple(expected))
    columns = rows["sequence"], rows["max_amplitude"], rows["cycles"]
    assert (
        min(found.p_value, statistics.compare_slopes(*columns).p_value, statistics.compare_intercepts(*columns).p_value)
        > 0.05
    )


def test_comparisons_notice_series_that_differ():
    amplitude, series = np.tile([200.0, 300, 400], 10), np.repeat(["a", "b"], 15)
    cycles = 1e5 * (amplitude / 300) ** -5 * 10 ** np.random.default_rng(0).normal(0, 0.1, 30)
    assert statistics.compare_offsets(series, amplitude, cycles * np.where(series == "a", 1, 2)).p_value < 0.001
    assert (
        statistics.compare_slopes(series, amplitude, cycles * (amplitude / 300) ** (3 * (series == "a"))).p_value
        < 0.001
    )


@pytest.mark.parametrize(
    ("model", "family", "convert"),
    [
        ("weibull", stats.weibull_min, lambda shape, scale: {"shape": shape, "scale": scale}),
        ("lognormal", stats.lognorm, lambda shape, scale: {"deviation": shape / np.log(10), "median": scale}),
        ("birnbaum-saunders", stats.fatiguelife, lambda shape, scale: {"alpha": shape, "beta": scale}),
    ],
)
def test_fits_with_run_outs_agree_with_scipy(model, family, convert):
    lives = np.minimum(np.random.default_rng(0).weibull(2.5, 40), 1.1)
    shape, _, scale = family.fit(stats.CensoredData.right_censored(lives, lives == 1.1), floc=0)
    assert fit_life(lives, lives < 1.1, model=model).parameters == pytest.approx(convert(shape, scale), rel=1e-3)


def test_three_parameter_weibull_agrees_with_scipy():
    lives = 3 + np.random.default_rng(3).weibull(2.5, 300)
    shape, threshold, scale = stats.weibull_min.fit(lives, 2.5, loc=2.9, scale=1)
    assert fit_life(lives, model="weibull-3").parameters == pytest.approx(
        {"shape": shape, "scale": scale, "threshold": threshold}, rel=2e-3
    )


def test_the_empirical_distribution_is_kaplan_and_meiers():
    lives, failed = np.array([3.0, 5, 6, 8, 9, 12]), np.array([1, 0, 1, 1, 0, 1], dtype=bool)
    expected = stats.ecdf(stats.CensoredData.right_censored(lives, ~failed)).cdf.evaluate(lives)
    assert empirical_life(lives, failed).failure_probability(lives) == pytest.approx(expected)


def test_goodness_of_fit_rejects_the_wrong_model_only():
    lives = np.random.default_rng(4).lognormal(0, 0.5, 300)
    assert (
        fit_life(lives, model="weibull").goodness.p_value < 0.01 < fit_life(lives, model="lognormal").goodness.p_value
    )


def assert_covers(hits, rate=0.9):
    """Within three standard errors of the stated rate."""
    assert np.mean(hits, axis=0) == pytest.approx(rate, abs=3 * np.sqrt(rate * (1 - rate) / len(hits)))


@pytest.mark.parametrize(
    ("model", "truth", "key", "value"),
    [
        ("weibull", stats.weibull_min(3), "shape", 3),
        ("lognormal", stats.lognorm(0.4), "median", 1),
        ("birnbaum-saunders", stats.fatiguelife(0.4), "alpha", 0.4),
    ],
)
def test_life_bounds_cover_at_their_rate_with_run_outs(model, truth, key, value):
    rng, stop, hits = np.random.default_rng(5), truth.ppf(0.8), []
    for _ in range(200):
        lives = truth.rvs(12, random_state=rng)
        fit = fit_life(np.minimum(lives, stop), lives < stop, model=model, confidence=0.9)
        hits.append(
            [
                low <= x <= high
                for x, (low, high) in ((value, fit.bounds[key]), (truth.ppf(0.1), fit.quantile_bounds(0.1)))
            ]
        )
    assert_covers(hits)


def test_sn_bands_cover_at_their_rate():
    rng, amplitude, everywhere, hits = (
        np.random.default_rng(6),
        np.repeat([200.0, 260, 340], 4),
        np.geomspace(1, 1e5, 200),
        [],
    )
    for _ in range(1000):
        fit = fit_sn(amplitude, 1e17 / amplitude**5 * 10 ** rng.normal(0, 0.15, 12), confidence=0.9)
        (low, high), (early, late) = fit.confidence_band(everywhere), fit.prediction_band(300.0)
        line, another = 1e17 / everywhere**5, 1e17 / 300**5 * 10 ** rng.normal(0, 0.15)
        hits.append(
            [
                fit.slope_bounds[0] < 5 < fit.slope_bounds[1],
                np.all((low < line) & (line < high)),
                early < another < late,
            ]
        )
    assert_covers(hits)


def test_staircase_bounds_cover_at_their_rate():
    rng, hits = np.random.default_rng(7), []
    for _ in range(200):
        levels, failed = [205.0], []
        for limit in rng.normal(200, 10, 20):
            failed.append(levels[-1] > limit)
            levels.append(levels[-1] + (-10 if failed[-1] else 10))
        low, high = fit_staircase(levels[:-1], failed, confidence=0.9).mean_bounds
        hits.append(low < 200 < high)
    assert_covers(hits)


def test_the_likelihood_fit_recovers_a_knee_and_never_counts_a_run_out_as_a_failure():
    rng, amplitude = np.random.default_rng(8), np.repeat([180.0, 190, 200, 210, 220, 260, 320], 40)
    failed = amplitude > 200 * 10 ** rng.normal(0, 0.02, amplitude.size)
    cycles = np.where(failed, 1e6 * (amplitude / 200) ** -6 * 10 ** rng.normal(0, 0.15, amplitude.size), 1e7)
    fit = fit_sn(amplitude, cycles, failed)
    assert (fit.slope, fit.knee_amplitude) == pytest.approx((6, 200), rel=0.05)
    assert fit_sn(amplitude, cycles, failed, method="astm").slope == pytest.approx(
        fit_sn(amplitude[failed], cycles[failed]).slope
    )
