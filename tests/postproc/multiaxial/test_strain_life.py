from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.optimize import brentq

from benchmarks import random_jobs
from postproc import Block, Blocks, Cycle, FatigueModel, History, Wave
from postproc.multiaxial import assess
from tests.postproc.multiaxial.oracles import AXIAL, SHEAR, STEEL

E, CURVE = STEEL.young, STEEL.strain_life
COEFFICIENT, EXPONENT = CURVE.cyclic_curve


def neuber(elastic):
    """Local stress and strain."""
    stress = brentq(lambda s: s * (s / E + (s / COEFFICIENT) ** (1 / EXPONENT)) - elastic**2 / E, 0, abs(elastic))
    return np.sign(elastic) * stress, elastic**2 / E / stress


def cycles_where(function, value):
    return np.exp(brentq(lambda x: function(2 * np.exp(x)) - value, -5, 80))


def swt_life(peak, strain):
    return cycles_where(lambda n: 1000 * n**-0.09 * (1000 / E * n**-0.09 + 0.3 * n**-0.55), peak * strain)


def life(loading, criterion="swt", stress=AXIAL, **options):
    return assess([[stress]], loading, STEEL, FatigueModel(criterion, **options)).life[0]


@pytest.mark.parametrize("criterion", ["swt", "fatemi-socie"])
@pytest.mark.parametrize("amplitude", [150, 500, 1500])
def test_reversed_uniaxial_stress_lasts_the_strain_life(criterion, amplitude):
    expected = cycles_where(lambda n: 1000 / E * n**-0.09 + 0.3 * n**-0.55, neuber(amplitude)[1])
    assert life(Cycle({"a": Wave(0, amplitude, 30)}), criterion) == pytest.approx(expected, rel=1e-4)


def test_a_notch_that_yields_on_first_loading_keeps_a_lower_mean():
    assert life(Cycle({"a": Wave(500, 400)})) == pytest.approx(swt_life(neuber(900)[0], neuber(400)[1]), rel=1e-5)


def test_the_material_remembers_the_branch_that_a_loop_interrupted():
    top, bottom = neuber(1000)[0], neuber(1000)[0] - 2 * neuber(900)[0]
    inner_peak = bottom + 2 * neuber(600)[0]
    second_peak = bottom + 2 * neuber(750)[0]
    loops = [(top, neuber(900)[1]), (inner_peak, neuber(250)[1]), (second_peak, neuber(300)[1])]
    record = History({"a": [1000, -800, 400, -100, 700, 100]})
    assert 1 / life(record) == pytest.approx(sum(1 / swt_life(*loop) for loop in loops), rel=1e-5)


def test_a_tensile_overload_lengthens_the_life_of_later_cycles():
    small = Block(1e5, {"a": Wave(100, 300)})
    overloaded = Blocks([Block(1, {"a": Wave(600, 600)}), small])
    assert life(overloaded) > 2 * life(Blocks([small]))


def test_fatemi_socie_in_torsion():
    stress, strain = neuber(3**0.5 * 400)
    shear_strain = 2.6 * stress / 3**0.5 / E + 3**0.5 * (strain - stress / E)
    expected = cycles_where(
        lambda n: (1.3 * 1000 / E * n**-0.09 + 0.45 * n**-0.55) * (1 + 0.4 * 1000 * n**-0.09 / 1200), shear_strain
    )
    assert life(Cycle({"a": Wave(0, 400)}), "fatemi-socie", SHEAR, k=0.4) == pytest.approx(expected, rel=1e-4)


def test_strain_life_needs_no_sn_curve():
    found = assess([[AXIAL]], Cycle({"a": Wave(0, 500)}), replace(STEEL, sn=None), FatigueModel("swt"))
    assert found.life == pytest.approx(life(Cycle({"a": Wave(0, 500)})))


def test_the_search_finds_the_edge_at_which_the_first_yield_changes_sign():
    """Under a turning load the damage doubles there, and a stand-in for the record must not move that edge."""
    angle, turn = np.arange(24 * 200) * np.pi / 12, np.radians([20, 40, 60])
    torque = 330 + signal.lfilter([6.6], [1, -0.998], np.random.default_rng(3).standard_normal(len(angle)))
    loading = History({"x": torque * np.cos(angle), "y": torque * np.sin(angle), "torque": torque})
    stress = np.zeros((3, 3, 6))
    stress[:, :2, 2], stress[:, 2, 4] = np.column_stack([np.cos(turn), np.sin(turn)]), [0.17, 0.24, 0.31]
    stress[..., 1] = stress[..., 2] / 4
    fast, slow = (
        assess(stress, loading, random_jobs.STEEL, FatigueModel("swt", search=how)) for how in ("fast", "thorough")
    )
    assert fast.life == pytest.approx(slow.life, rel=0.01)
