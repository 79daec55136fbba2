"""Cases in which two features meet, each with its right value."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import ringlife
from benchmarks.random_jobs import is_allowed, model_of, spectral
from postproc import Block, Blocks, Cycle, FatigueModel, History, RandomLoading, StrainLife, Wave
from postproc.damage import RULES
from postproc.multiaxial import assess
from postproc.multiaxial.model import PLANES
from postproc.strength.mean_stress import MEAN_STRESS
from tests.postproc.multiaxial.oracles import AXIAL, SHEAR, SN, STEEL, haibach

pytestmark = pytest.mark.filterwarnings("ignore::postproc.errors.FatigueWarning")

HOOP = np.eye(6)[1]
DUCTILE = replace(STEEL, young=210e3, yield_strength=700, strain_life=StrainLife(1000, -0.09, 0.5, -0.6))
LIMIT_CRITERIA = ["findley", "matake", "dang-van", "crossland", "papadopoulos"]
BOTH_WAYS = pytest.mark.parametrize("search", ["fast", "exhaustive"])


@BOTH_WAYS
def test_swt_takes_the_plane_on_which_yielding_leaves_tension(search):
    loading, model = Cycle({"a": Wave(-600, 600), "p": 50}), FatigueModel("swt", search=search)
    assert assess([[AXIAL, HOOP]], loading, DUCTILE, model).life == pytest.approx(11_500, rel=0.02)


def test_so_it_does_in_a_grooved_shaft():
    groove = {"diameter": 30, "length": 90, "groove_radius": 2, "groove_depth": 3, "bore_diameter": 16}
    case = {
        "geometry": {"shape": "grooved_shaft", **groove},
        "material": {"young": 210e3, "poisson": 0.3, "ultimate": 900, "yield": 700},
        "support": [{"on": "bottom", "fix": ["z"]}],
        "load": [
            {"name": "f", "type": "force", "on": "top", "value": [0, 0, 1000]},
            {"name": "p", "type": "pressure", "on": "bore", "value": 1},
        ],
        "loading": {"kind": "cycle", "channels": {"f": {"mean": -55, "amplitude": 55}, "p": {"constant": 50}}},
        "fatigue": {"criterion": "swt"},
    }
    case["material"]["strain_life"] = {
        "strength_coefficient": 1000,
        "strength_exponent": -0.09,
        "ductility_coefficient": 0.5,
        "ductility_exponent": -0.6,
    }
    assert ringlife.run(case).critical.life == pytest.approx(41_200, rel=0.02)


@BOTH_WAYS
@pytest.mark.parametrize("sign", [1, -1])
def test_pulsating_torsion_opens_a_plane_whatever_its_sign(sign, search):
    model = FatigueModel(rule="rabotnov-tension", search=search)
    assert assess([[SHEAR]], History({"t": [10 * sign, 310 * sign]}), STEEL, model).life == pytest.approx(75_711, 1e-4)


@pytest.mark.parametrize(
    ("criterion", "plane"),
    [*product(["normal-stress", "normal-strain", "shear-stress", "shear-normal"], PLANES), ("von-mises", PLANES[0])],
)
def test_no_rule_or_correction_sees_the_sign_of_torsion(criterion, plane):
    choices = [(rule, "none") for rule in RULES] + [("haibach", name) for name in MEAN_STRESS]
    for choice, loading in product(choices, [History({"t": [10, 510, 100, 300]}), Cycle({"t": Wave(260, 250)})]):
        plus, minus = assess([[SHEAR], [-SHEAR]], loading, STEEL, model_of(criterion, plane, *choice)).life
        assert minus == pytest.approx(plus, rel=1e-4) and plus < np.inf, choice


@BOTH_WAYS
@pytest.mark.parametrize("steady", [0, 1e-3, 15, 150, -15])
def test_a_steady_stress_does_not_hide_reversed_torsion_from_von_mises(steady, search):
    model = FatigueModel("von-mises", mean_stress="goodman", search=search)
    life = assess([[AXIAL, SHEAR]], Cycle({"a": steady, "t": Wave(0, 150)}), STEEL, model).life[0]
    assert SN.cycles(np.hypot(150 * 3**0.5, steady) / (1 - abs(steady) / 900)) <= life * (1 + 1e-6)
    assert life <= SN.cycles(150 * 3**0.5) * (1 + 1e-6)


@BOTH_WAYS
def test_matake_judges_each_block_on_its_own_plane(search):
    loading = Blocks([Block(1e4, {"a": Wave(0, 180)}), Block(1, {"t": Wave(0, 160)})])
    found = assess([[AXIAL, SHEAR]], loading, STEEL, FatigueModel("matake", search=search))
    assert 1 / found.utilisation == pytest.approx(130 / 160, rel=1e-3)


@pytest.mark.parametrize("criterion", [*LIMIT_CRITERIA, "integral"])
def test_a_fast_wave_counts_each_time_that_it_runs(criterion):
    found = assess([[AXIAL]], Cycle({"a": Wave(0, 300, order=10)}), STEEL, FatigueModel(criterion))
    assert found.life == pytest.approx(SN.cycles(300) / 10, rel=1e-5)


@pytest.mark.parametrize("criterion", [*LIMIT_CRITERIA, "integral"])
def test_so_it_does_beside_a_slow_one(criterion):
    loading = Cycle({"a": Wave(0, 300, order=10), "b": Wave(0, 0.01)})
    found = assess([[AXIAL, HOOP]], loading, STEEL, FatigueModel(criterion))
    assert found.life == pytest.approx(SN.cycles(300) / 10, rel=0.01)


@BOTH_WAYS
def test_the_jumps_between_blocks_count_on_request(search):
    blocks = [Block(10, {"a": Wave(250, 50)}), Block(10, {"a": Wave(-250, 50)})]
    high, low = haibach(50 / (1 - 250 / 900)), haibach(50)
    for count_jumps, damage in ((False, 10 * (high + low)), (True, 9 * (high + low) + haibach(300))):
        model = FatigueModel(mean_stress="goodman", search=search)
        found = assess([[AXIAL]], Blocks(blocks, count_jumps=count_jumps), STEEL, model)
        assert found.life == pytest.approx(20 / damage, rel=1e-4)


BIMODAL = RandomLoading(
    ["a"], None, None, [5, 10, 20, 30, 90, 100, 110], [0, 150, 150, 0, 0, 80, 0], duration=200, interpolation="linear"
)


@pytest.mark.parametrize("rule", ["szala", "serensen", "serensen-exponent", "corten-dolan"])
def test_a_rule_takes_the_peak_that_is_expected_in_the_duration(rule):
    """Dirlik's density errs by a quarter on this spectrum even under a linear rule, so that error is divided out."""

    def against_records(name):
        model = FatigueModel(rule=name)
        counted = [assess([[AXIAL]], record, STEEL, model).life[0] for record in records]
        return assess([[AXIAL]], replace(BIMODAL, method="dirlik"), STEEL, model).life[0] / np.median(counted)

    records = [replace(BIMODAL, seed=seed).simulate() for seed in range(8)]
    assert against_records(rule) == pytest.approx(against_records("miner"), rel=0.25)


def test_szalas_rule_gives_a_spectrum_the_life_of_its_record():
    found = assess([[AXIAL]], replace(BIMODAL, method="dirlik"), STEEL, FatigueModel(rule="szala"))
    assert found.life == pytest.approx(5232, rel=0.1)


def test_the_expected_peak_of_a_narrow_band_is_davenports():
    loading = RandomLoading(["a"], [80**2], (9.99, 10.01), duration=1000, method="narrow-band")
    root = np.sqrt(2 * np.log(10 * 1000))
    found = assess([[AXIAL]], loading, STEEL, FatigueModel(rule="szala"))
    assert found.amplitude == pytest.approx(80 * (root + np.euler_gamma / root), rel=0.01)


def test_the_table_of_rules_takes_that_peak_too():
    loading = replace(BIMODAL, method="dirlik")
    rows = ringlife.analyse({"a": {"zz": 1}}, loading, STEEL).rules
    assert {"szala", "serensen", "corten-dolan"} <= {row.name for row in rows}
    for row in rows:
        if is_allowed(spectral, "normal-stress", PLANES[0], row.name, "none"):
            assert row.cycles == pytest.approx(
                assess([[AXIAL]], loading, STEEL, model_of("normal-stress", rule=row.name)).life[0], rel=0.01
            ), row.name


@pytest.mark.parametrize(("criterion", "life"), [("swt", 5434), ("normal-stress", SN.cycles(600))])
def test_a_failure_inside_the_first_block(criterion, life):
    loading = Blocks([Block(1e5, {"a": Wave(0, 600)}), Block(1e8, {"a": Wave(0, 10)})])
    found = assess([[AXIAL]], loading, DUCTILE, FatigueModel(criterion))
    assert found.life == pytest.approx(life, rel=1e-3)


@BOTH_WAYS
@pytest.mark.parametrize("criterion", LIMIT_CRITERIA[2:])
@pytest.mark.parametrize(("tensor", "limit"), [(AXIAL, 200), (SHEAR, 130)])
def test_the_invariant_criteria_count_a_record(criterion, tensor, limit, search):
    loading = History({"a": limit * np.array([2, -2, 1.5, -1.5, 1.5, -1.5, 0.8, -0.8])})
    found = assess([[tensor]], loading, STEEL, FatigueModel(criterion, search=search))
    assert found.utilisation == pytest.approx(2, rel=1e-4)
    assert found.damage == pytest.approx(haibach([400, 300, 300, 160]).sum(), rel=1e-3)


@BOTH_WAYS
@pytest.mark.parametrize("criterion", LIMIT_CRITERIA[2:])
@pytest.mark.parametrize(("ripple", "gate"), [(1e-4, 0), (2, 0.03)])
def test_a_faint_or_gated_wave_adds_no_loops_to_them(criterion, ripple, gate, search):
    model = FatigueModel(criterion, rule="szala", gate=gate, search=search)
    loading = Cycle({"a": Wave(100, 300), "t": Wave(0, ripple, order=5)})
    rippled, plain = assess([[AXIAL, SHEAR], [AXIAL, 0 * SHEAR]], loading, STEEL, model).life
    assert rippled == pytest.approx(plain, rel=0.01)
