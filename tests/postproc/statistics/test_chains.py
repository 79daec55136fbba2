import numpy as np
import pytest
from scipy import stats

from postproc.errors import InputError
from postproc.statistics import Chain, ChainProgramme, ChainStage, fit_chain, fit_life, fit_two_step
from tests.helpers import EXAMPLES

GEARS = np.loadtxt(EXAMPLES / "drewniak/gear_pitting.csv", delimiter=",", skiprows=2)


def transition(steps):
    return np.diag(1 - np.append(steps, 0)) + np.diag(steps, 1)


@pytest.mark.parametrize(
    ("level", "mean", "variance", "states", "shape", "scale"),
    [
        (1600, 12_973_785.8, 2.60750e13, 7, 2.8615, 14_603_567),
        (1700, 5_949_057.5, 4.67755e12, 9, 3.2552, 6_651_801),
        (1800, 2_558_421.7, 5.65314e11, 13, 3.7584, 2_831_456),
        (1900, 1_175_001.7, 9.17457e10, 16, 4.8017, 1_287_796),
    ],
)
def test_the_gear_table(level, mean, variance, states, shape, scale):
    lives = GEARS[GEARS[:, 0] == level, 1]
    chain = fit_chain(lives)
    assert (chain.states, chain.mean, lives.var(ddof=1)) == pytest.approx((states, mean, variance), rel=1e-5)
    assert fit_life(lives).parameters == pytest.approx({"shape": shape, "scale": scale}, rel=3e-5)


def test_a_chain_equals_the_plain_matrix_power():
    steps, initial, cycles = np.array([0.3, 0.05, 0.6, 0.2]), [0.7, 0.2, 0.1, 0], np.arange(900)
    chain = Chain(steps, initial)
    plain = np.array([np.append(initial, 0) @ np.linalg.matrix_power(transition(steps), n) for n in cycles])
    assert chain.state_probabilities(cycles) == pytest.approx(plain, abs=1e-13)
    failing = np.diff(plain[:, -1], prepend=0)
    assert (chain.mean, chain.variance) == pytest.approx(
        (failing @ cycles, failing @ cycles**2 - (failing @ cycles) ** 2)
    )
    assert chain.hazard(20) == pytest.approx(failing[20] / (1 - plain[19, -1]))
    assert chain.quantile(0.3) == np.searchsorted(plain[:, -1], 0.3)
    assert chain.remaining(20).failure_probability(15) == pytest.approx(1 - (1 - plain[35, -1]) / (1 - plain[20, -1]))
    assert chain.remaining(20, finding=3).mean == pytest.approx(1 / 0.6 + 1 / 0.2)


def test_a_repeated_programme_equals_the_plain_product():
    high, low = np.array([0.2, 0.1, 0.3]), np.array([0.01, 0.03, 0.02])
    programme, state = ChainProgramme([ChainStage(Chain(high), 3), ChainStage(Chain(low), 8)]), np.eye(4)[0]
    for cycle in range(60):
        state = state @ transition(high if cycle % 11 < 3 else low)
        assert programme.state_probabilities(cycle + 1) == pytest.approx(state, abs=1e-13)


def test_a_billion_cycles_agree_with_a_simulation_and_the_negative_binomial():
    steps = np.array([1, 4, 2, 7, 3]) * 1e-9
    lives = np.random.default_rng(0).geometric(steps, (200_000, 5)).sum(axis=1)
    cycles = np.array([5e8, 1e9, 2e9, 5e9])
    assert Chain(steps).failure_probability(cycles) == pytest.approx((lives[:, None] <= cycles).mean(axis=0), abs=0.004)
    equal = Chain(np.full(6, 3e-9))
    assert equal.failure_probability([1e6, 1e9]) == pytest.approx(
        stats.nbinom.cdf([1e6 - 6, 1e9 - 6], 6, 3e-9), rel=1e-6
    )


def test_interaction_follows_hashins_rule():
    high, low = Chain.from_mean(200, 1e4), Chain.from_mean(200, 1e5)
    stages = [ChainStage(high, 4000), ChainStage(low)]
    assert ChainProgramme(stages).mean == pytest.approx(4000 + 0.6e5, rel=1e-6)
    assert ChainProgramme(stages, knee_cycles=1e6).mean == pytest.approx(4000 + (1 - 0.4**0.5) * 1e5, rel=0.005)


def test_the_likelihood_fit_recovers_a_chain_from_censored_lives():
    lives = np.random.default_rng(1).geometric(1e-5, (3000, 5)).sum(axis=1)
    chain = fit_chain(np.minimum(lives, 6e5), lives < 6e5)
    assert (chain.states, chain.mean) == pytest.approx((6, 5e5), rel=0.02)


def test_the_two_step_fit_recovers_the_lives_at_both_levels():
    rng, means, rows = np.random.default_rng(2), {900: 1e4, 700: 1e5}, []
    for first, second, change in [(900, 700, 5000), (700, 900, 50_000)] * 150:
        used = rng.gamma(8, 1 / 8)
        left = used - change / means[first]
        rows.append((first, second, change, round(change + left * means[second] if left > 0 else used * means[first])))
    assert fit_two_step(*np.array(rows).T).mean_lives == pytest.approx(means, rel=0.1)


@pytest.mark.parametrize("steps", [[], [0.5, 0], [1.5]])
def test_impossible_steps_are_refused(steps):
    with pytest.raises(InputError, match="step"):
        Chain(steps)
