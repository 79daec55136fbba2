"""Kernels that small jobs run as Python give what their machine code gives."""

import sys
import warnings

import numpy as np
import pytest

from postproc import compiling
from postproc.counting import rainflow
from postproc.damage.carried import CarriedDamage
from postproc.damage.stages import Stages
from postproc.loading import History
from postproc.multiaxial import FatigueModel, assess
from postproc.strength import SNCurve, Strength


@pytest.fixture
def both_ways(monkeypatch):
    """A function that gives `work()` with every choice made for the source, and then for the machine code."""
    users = [
        module
        for name, module in list(sys.modules.items())
        if name.startswith("postproc.") and hasattr(module, "cheapest") and module is not compiling
    ]

    def results(work):
        for choose in (compiling._source, lambda compiled: compiled):
            chosen = []
            for module in users:
                monkeypatch.setattr(module, "cheapest", lambda each, _, c=choose, to=chosen: to.append(each) or c(each))
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                result = work()
            assert chosen
            yield result

    return results


@pytest.mark.parametrize("residue", ["half", "repeat"])
@pytest.mark.parametrize("samples", [0, 1, 2, 3, 64, 65, 66, 129, 300])
def test_counting(both_ways, samples, residue):
    random = np.random.default_rng(samples)
    for signal in (random.normal(size=samples), random.integers(0, 3, samples), np.ones(samples)):
        plain, compiled = both_ways(lambda signal=signal: vars(rainflow(signal, residue)))
        for name, values in plain.items():
            assert np.array_equal(values, compiled[name])


@pytest.mark.parametrize("scale", [0.0, 1e-300, 1e-200, 1e-12, 1e-5, 1e-2, 1.0, 1e3, 1e290])
def test_carried_damage(both_ways, scale):
    random = np.random.default_rng(0)
    rate = scale * random.random((6, 3)) * (random.random((6, 3)) > 0.2)
    count = random.integers(0, 3, (6, 3)) + np.eye(3)[0]
    damage = CarriedDamage(Stages(rate, count), rate, 10 ** random.uniform(-2, 2, (6, 3)))
    plain, compiled = both_ways(lambda: [*damage.life(), *map(damage.damage_after, (0, 2.5, 1e3, 1e9))])
    assert np.array(plain) == pytest.approx(np.array(compiled), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "model",
    [
        FatigueModel("integral"),
        *(FatigueModel(mean_stress=name) for name in ("goodman", "gerber", "swt", "walker", "troost-el-magd")),
        FatigueModel(mean_stress="fkm", mean_sensitivity=0.3),
    ],
    ids=lambda model: f"{model.criterion}, {model.mean_stress}",
)
def test_lives(both_ways, model):
    strength = Strength(sn=SNCurve(slope=5, knee_amplitude=200, knee_cycles=1e6), ultimate=800)
    stress = np.random.default_rng(1).normal(size=(5, 1, 6)) * np.array([0, 1e-9, 0.3, 1, 1e4])[:, None, None]
    record = [350, -120, 200, -310, 90, 40]
    plain, compiled = both_ways(lambda: assess(stress, History({"a": record}), strength, model).life)
    assert plain == pytest.approx(compiled, rel=1e-5 if model.criterion == "integral" else 1e-12, abs=0)
