"""The integral criterion against values that were worked out independently, and against measured lives."""

import numpy as np
import pytest

import ringlife
from benchmarks.criteria import curve_keys, life_ratios, record_of, scored_lives
from postproc import Block, Blocks, Cycle, FatigueModel, History, SNCurve, Strength, Wave
from postproc.multiaxial import assess
from postproc.multiaxial.track_record import RECORDS, TESTS

RR, TT, ZZ, _, TZ, _ = np.eye(6)
# κ = 1.6 and M = 0.2
STEEL = Strength(SNCurve(5, 200, 1e6), torsion_limit=125)
REFERENCES = {
    "axial": ([ZZ], [Wave(0, 200)], 200),
    "torsion": ([TZ], [Wave(0, 125)], 200),
    "pulsating axial": ([ZZ], [Wave(200, 200)], 240),
    "pulsating torsion": ([TZ], [Wave(125, 125)], 220),
    **{f"phase {phase}": ([ZZ, TZ], [Wave(0, 200), Wave(0, 100, phase)], 256.12) for phase in (0, 35, 90)},
    "steady torsion": ([ZZ, TZ], [Wave(0, 200), Wave(150)], 218.2),
    "compressive mean": ([ZZ], [Wave(-300, 100)], 86.9),
    "equal biaxial": ([ZZ + TT], [Wave(0, 100)], 120),
    "bore": ([TT, RR], [Wave(100, 100), Wave(-60, 60, 180)], 148.0),
}


def assessed(stress, loading, search="fast"):
    return assess([stress], loading, STEEL, FatigueModel("integral", mean_sensitivity=0.2, search=search))


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
@pytest.mark.parametrize("name", REFERENCES)
def test_the_reference_values(name, search):
    stress, waves, expected = REFERENCES[name]
    found = assessed(stress, Cycle(dict(zip("ab", waves, strict=False))), search)
    assert found.amplitude[0] == pytest.approx(expected, rel=0.003)
    assert found.utilisation[0] == pytest.approx(expected / 200, rel=0.003)


@pytest.mark.parametrize("name", REFERENCES)
def test_a_sine_as_a_cycle_a_block_and_a_record(name):
    stress, waves, _ = REFERENCES[name]
    channels, angle = dict(zip("ab", waves, strict=False)), np.radians(np.arange(360))
    record = {
        key: each.mean + each.amplitude * np.sin(angle - np.radians(each.phase)) for key, each in channels.items()
    }
    cycle, *others = (
        assessed(stress, each) for each in (Cycle(channels), Blocks([Block(7, channels)]), History(record))
    )
    assert [each.life[0] for each in others] == pytest.approx([cycle.life[0]] * 2, rel=0.005)


def case_of(row, material):
    value = {key: float(row[key]) for key in ("sigma_m", "sigma_a", "tau_m", "tau_a", "phase_deg")}
    curves = {"sn": curve_keys(material, "axial"), "torsion_sn": curve_keys(material, "torsion")}
    channels = {
        "axial": {"mean": value["sigma_m"], "amplitude": value["sigma_a"]},
        "shear": {"mean": value["tau_m"], "amplitude": value["tau_a"], "phase": value["phase_deg"]},
    }
    return {
        "units": "mm-N-MPa",
        "stress": {"loads": {"axial": {"zz": 1}, "shear": {"tz": 1}}},
        "material": {"family": "wrought-aluminium", "ultimate": float(material["ultimate"]), **curves},
        "loading": {"kind": "cycle", "channels": channels},
        "fatigue": {"criterion": "integral"},
    }


@pytest.mark.filterwarnings("ignore::postproc.errors.FatigueWarning")
def test_measured_lives_through_the_case_file(shared_data):
    tests = scored_lives(shared_data / "multiaxial")
    spots = [ringlife.run(case_of(*test)).critical for test in tests]
    measured = np.array([float(row["cycles"]) for row, _ in tests])
    ratios, (shortest, longest) = (
        [spot.life for spot in spots] / measured,
        np.transpose([s.likely_range for s in spots]),
    )
    assert len(tests) == TESTS == 119
    assert np.mean((ratios >= 1 / 2) & (ratios <= 2)) >= 0.7
    assert np.mean(ratios > 3) <= 0.03
    assert np.mean((shortest <= measured) & (measured <= longest)) == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("key", [("integral", "none"), ("normal-stress", "none"), ("shear-normal", "goodman")])
def test_the_track_record_follows_from_the_data(shared_data, key):
    assert record_of(life_ratios(scored_lives(shared_data / "multiaxial"), *key)) == RECORDS[key]
