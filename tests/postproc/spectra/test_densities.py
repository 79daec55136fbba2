import math

import numpy as np
import pytest
from scipy import integrate, stats

from postproc.counting import rainflow
from postproc.damage import accumulate
from postproc.errors import InputError
from postproc.spectra import Beta, CycleDensity, Normal, Rayleigh, Spectrum, fit_density
from postproc.strength import SNCurve


def life(density, curve, rule="miner-elementary"):
    spectrum = density.spectrum()
    return accumulate(rule, curve, spectrum.amplitude, spectrum.count)[1][0]


def test_normal_rayleigh_is_the_maximum_likelihood_fit_with_counts_as_weights():
    generator = np.random.default_rng(1)
    amplitude, mean, count = (
        generator.rayleigh(40, 300),
        generator.normal(5, 12, 300),
        generator.integers(4, size=300),
    )
    fit = fit_density(Spectrum(amplitude, count, mean))
    assert fit.amplitude.scale == pytest.approx(stats.rayleigh.fit(amplitude.repeat(count), floc=0)[1])
    assert (fit.mean.mean, fit.mean.deviation) == pytest.approx(stats.norm.fit(mean.repeat(count)))
    assert fit.cycles == count.sum()


def test_beta_beta_has_the_limits_and_the_moments_of_the_cycles():
    generator = np.random.default_rng(2)
    amplitude, mean = 200 * generator.beta(1.5, 2, 20_000), 80 * generator.beta(2, 0.9, 20_000) - 30
    fit = fit_density(Spectrum(amplitude, np.ones(20_000), mean), "beta-beta")
    for beta, values, truth in [(fit.amplitude, amplitude, (1.5, 2)), (fit.mean, mean, (2, 0.9))]:
        moments = stats.beta(beta.q, beta.r, beta.low, beta.high - beta.low).stats()
        assert moments == pytest.approx((values.mean(), values.var()))
        assert (beta.q, beta.r) == pytest.approx(truth, rel=0.05)
    assert (fit.amplitude.span, fit.mean.span) == ((0, amplitude.max()), (mean.min(), mean.max()))


@pytest.mark.parametrize("slope", [3, 8, 20])
def test_rayleigh_life_is_the_narrow_band_formula(slope):
    density = CycleDensity(Rayleigh(50), Normal(0, 10), 1000)
    expected = 1e30 / ((math.sqrt(2) * 50) ** slope * math.gamma(1 + slope / 2))
    assert life(density, SNCurve(slope, coefficient=1e30)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("q", "r"), [(0.6, 3), (2, 0.7)])
def test_beta_life_is_that_of_its_fifth_moment(q, r):
    density = CycleDensity(Beta(q, r, 0, 300), Normal(0, 0), 10)
    expected = 1e18 / stats.beta(q, r, 0, 300).moment(5)
    assert life(density, SNCurve(5, coefficient=1e18)) == pytest.approx(expected, rel=1e-3)


def test_life_on_a_curve_with_a_knee_is_the_integral():
    def damage(amplitude, slope):
        return stats.rayleigh.pdf(amplitude, scale=60) * (amplitude / 150) ** slope / 1e6

    above, below = integrate.quad(damage, 150, 1000, (5,))[0], integrate.quad(damage, 0, 150, (9,))[0]
    density, curve = CycleDensity(Rayleigh(60), Normal(0, 0), 1), SNCurve(5, 150, 1e6)
    assert life(density, curve, "miner") == pytest.approx(1 / above, rel=1e-3)
    assert life(density, curve, "haibach") == pytest.approx(1 / (above + below), rel=1e-3)


@pytest.mark.parametrize(
    ("mean", "exact"), [(Normal(100, 40), stats.norm(100, 40)), (Beta(2, 3, -50, 300), stats.beta(2, 3, -50, 350))]
)
def test_the_classes_of_mean_give_the_integral_with_goodman(mean, exact):
    spectrum = CycleDensity(Rayleigh(30), mean, 1).spectrum()
    factor = exact.expect(lambda value: (1 - value / 800) ** -5, lb=-300, ub=500)
    damage = spectrum.count @ (spectrum.amplitude / (1 - spectrum.mean / 800)) ** 5
    assert damage == pytest.approx(factor * stats.rayleigh(scale=30).moment(5), rel=1e-3)


def test_a_rayleigh_density_cut_at_a_peak_keeps_its_cycles():
    spectrum = CycleDensity(Rayleigh(10), Normal(0, 0), 500).spectrum(peak=20)
    assert (spectrum.cycles, spectrum.peak) == pytest.approx((500, 20), rel=1e-3)
    assert spectrum.count[-1] == pytest.approx(500 * math.exp(-2), rel=5e-3)


def test_a_narrow_band_record_has_rayleigh_amplitudes():
    frequency = np.fft.rfftfreq(2**19)
    phases = np.exp(2j * np.pi * np.random.default_rng(3).random(len(frequency)))
    record = np.fft.irfft(phases * (np.abs(frequency - 0.02) < 0.001))
    fit = fit_density(Spectrum.from_cycles(rainflow(record)))
    assert fit.amplitude.scale == pytest.approx(record.std(), rel=0.01)


def test_refusals():
    with pytest.raises(InputError, match="too few different amplitudes"):
        fit_density(Spectrum([5], [100]), "beta-beta")
    with pytest.raises(InputError, match="Choose from normal-rayleigh, beta-beta"):
        fit_density(Spectrum([5], [100]), "weibull")
