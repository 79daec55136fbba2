"""Stresses and loadings at the edge give numbers that make sense, and no warning from NumPy."""

import numpy as np
import pytest

from benchmarks.random_jobs import model_of
from postproc import Block, Blocks, Cycle, History, InputError, RandomLoading, Strength, Wave
from postproc.damage import RULES
from postproc.multiaxial import CRITERIA, assess
from postproc.multiaxial.assessment import as_job, estimate
from postproc.multiaxial.model import PLANES
from postproc.strength.mean_stress import MEAN_STRESS
from tests.postproc.multiaxial.oracles import AXIAL, SHEAR, STEEL

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::postproc.errors.FatigueWarning")

HOOP, HYDROSTATIC = np.eye(6)[1], np.array([1, 1, 1, 0, 0, 0])
TENSORS = np.array([0 * AXIAL, AXIAL, -AXIAL, SHEAR, AXIAL + HOOP, HYDROSTATIC, 1e-30 * AXIAL, 1e9 * (AXIAL + SHEAR)])
EXTRAS = [{}, {"gate": 0.1}, {"residue": "half"}, {"frequency_threshold": 50, "frequency_coefficient": 1e-3}]


def record(*channels):
    return History({f"c{index}": values for index, values in enumerate(channels)}, sample_interval=0.01)


def programme(counts, **options):
    waves = [{"a": Wave(200 * np.cos(i), 250 + 50 * np.sin(i)), "b": Wave(0, 90, 40 * i)} for i in range(len(counts))]
    return Blocks([Block(*each) for each in zip(counts, waves, strict=True)], 100.0, **options)


STEADY = {
    "steady cycle": Cycle({"a": 300, "b": -100}, 100.0),
    "steady blocks": Blocks([Block(5, {"a": 300}), Block(5, {"a": -100})], 100.0),
    "one sample": record([300], [100]),
    "constant record": record([300] * 9, -100),
    "zero record": record([0, 0, 0]),
}
VARYING = {
    "one wave": Cycle({"a": Wave(0, 300)}, 100.0),
    "mean at the ultimate": Cycle({"a": Wave(900, 100), "b": 0}, 100.0),
    "circle": Cycle({"a": Wave(0, 300), "b": Wave(0, 300, 90)}, 100.0),
    "six waves": Cycle({f"c{i}": Wave(10 * i, 90, 50 * i, order=1 + i % 3) for i in range(6)}, 100.0),
    "two samples": record([300, -300], [0, 100]),
    "three samples": record([300, -300, 50], [0, 100, -200]),
    "plateaus": record([0, 0, 300, 300, 300, -300, -300, 0, 0], 100),
    "fourteen channels": record(*90 * np.random.default_rng(0).normal(size=(14, 12))),
    "an empty and a steady block": Blocks([Block(0, {"a": 5}), Block(3, {"a": 90}), Block(2, {"a": Wave(0, 300)})], 9),
    "jumps of fractional blocks": programme([0.25, 2.5], count_jumps=True),
    "hundreds of blocks": programme(np.arange(1, 201)),
    "spectrum": RandomLoading(["a", "b"], [1e4, 0], (5, 20), mean=[0, 100], duration=100, method="dirlik"),
}
COSTLY = ("jumps of fractional blocks", "hundreds of blocks", "spectrum")


def random_model(random, criterion, loading):
    """An allowed model, or None if the criterion takes no such loading."""
    for _ in range(400):
        plane = PLANES[random.integers(3) * random.integers(2)]
        correction = random.choice(list(MEAN_STRESS)) if random.integers(2) else "none"
        try:
            model = model_of(criterion, plane, random.choice(list(RULES)), correction, **EXTRAS[random.integers(4)])
            return as_job(loading, STEEL, model).model
        except InputError:
            continue
    return None


def stresses(channels):
    """Each tensor in every channel, and then with another one in each further channel. Point 0 has no stress."""
    picks = np.arange(len(TENSORS))[:, None]
    return TENSORS[np.vstack([picks + np.zeros(channels, int), (picks[:5] + 2 * np.arange(channels)) % 6])]


def check(found, is_steady):
    assert np.linalg.norm(found.normal, axis=1) == pytest.approx(1)
    assert np.all(np.isfinite(found.amplitude) & (found.amplitude >= 0))
    if found.utilisation is not None:
        assert np.all(np.isfinite(found.utilisation) & (found.utilisation >= 0)) and found.utilisation[0] == 0
    if found.life is not None:
        assert np.all(found.damage >= 0) and np.all(found.life >= 0) and found.life[0] == np.inf
        assert np.all(found.life[found.static_failure] <= 1)
        # The huge load breaks the point in its first cycle, which follows at most three steady ones.
        assert np.all(found.life[~found.static_failure] == np.inf) if is_steady else found.life[7] <= 4


@pytest.mark.parametrize("name", STEADY | VARYING)
@pytest.mark.parametrize("criterion", CRITERIA)
def test_every_result_is_a_number(criterion, name, seed=0):
    loading = (STEADY | VARYING)[name]
    model = random_model(np.random.default_rng([seed, *(criterion + name).encode()]), criterion, loading)
    if model is None:
        assert name == "spectrum"
        return
    stress = stresses(len(loading.names))
    for method in (assess, estimate):
        check(method(stress[: 8 if name in COSTLY else None], loading, STEEL, model), name in STEADY)


@pytest.mark.parametrize("criterion", [name for name, each in CRITERIA.items() if each.has_utilisation])
@pytest.mark.parametrize("name", ["one sample", "circle", "three samples", "an empty and a steady block"])
def test_the_utilisation_needs_no_sn_curve(criterion, name):
    loading, model = (STEADY | VARYING)[name], model_of(criterion)
    stress, bare = stresses(len(loading.names)), Strength(bending_limit=200, torsion_limit=130)
    found = assess(stress, loading, bare, model)
    check(found, name in STEADY)
    check(estimate(stress, loading, bare, model), name in STEADY)
    assert found.life is None
    assert found.utilisation == pytest.approx(assess(stress, loading, STEEL, model).utilisation, rel=0.01, abs=1e-9)
