from dataclasses import replace

import numpy as np
import pytest

from benchmarks import random_jobs
from postproc import Block, Blocks, Cycle, FatigueModel, History, Wave
from postproc.multiaxial import CRITERIA, assess, stage_amplitudes
from postproc.tensors import to_matrix
from tests.postproc.multiaxial.oracles import (
    AXIAL,
    SHEAR,
    SN,
    STEEL,
    half_cycle_damage,
    rotated,
    rough_record,
    scattered_stresses,
)

OUT_OF_PHASE = Cycle({"a": Wave(1, 3), "b": Wave(0, 2, 70), "c": Wave(2, 1, 200)})


def goodman(amplitude, mean):
    return amplitude / (1 - np.maximum(mean, 0) / 900)


@pytest.mark.parametrize("mean_stress", ["none", "goodman"])
def test_the_damage_is_an_exact_count_on_the_reported_plane(mean_stress):
    record, stress = rough_record(0, 2000), scattered_stresses(10, 3)
    found = assess(stress, History(record), STEEL, FatigueModel(mean_stress=mean_stress, residue="half"))
    for tensors, normal, damage in zip(stress, found.normal, found.damage, strict=True):
        signal = normal @ to_matrix(tensors) @ normal @ np.array(list(record.values()))
        expected = half_cycle_damage(signal, goodman) if mean_stress == "goodman" else half_cycle_damage(signal)
        assert damage == pytest.approx(expected, rel=1e-7)


def damage_by_search(stress, loading, model):
    """By the fast search and by the thorough one, which counts the whole loading."""
    return [assess(stress, loading, STEEL, replace(model, search=how)).damage for how in ("fast", "thorough")]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "model",
    [FatigueModel(), FatigueModel(mean_stress="goodman"), FatigueModel("normal-strain", rule="miner", residue="half")],
)
def test_the_search_is_within_one_percent_of_the_thorough_one(model, seed):
    loading, stress = History(rough_record(seed)), scattered_stresses(12, 3, seed)
    fast, slow = damage_by_search(stress, loading, model)
    assert np.all(fast >= 0.99 * slow)


@pytest.mark.parametrize("criterion", ["shear-stress", "shear-normal", "findley"])
def test_so_is_the_search_for_a_plane_and_a_direction(criterion):
    loading, stress = History(rough_record(3, 90)), scattered_stresses(2, 3)
    fast, slow = damage_by_search(stress, loading, FatigueModel(criterion))
    assert np.all(fast >= 0.99 * slow)


@pytest.mark.parametrize("channels", [1, 6, 9, 14])
def test_any_number_of_channels(channels):
    values = np.random.default_rng(channels).standard_t(4, size=(channels, 200))
    loading, stress = (
        History(dict(zip("abcdefghijklmn", values, strict=False))),
        scattered_stresses(5, channels, size=12),
    )
    model = FatigueModel(mean_stress="goodman")
    fast, slow = damage_by_search(stress, loading, model)
    assert fast == pytest.approx(slow, rel=0.01)


@pytest.mark.parametrize("criterion", ["normal-stress", "findley"])
def test_the_search_over_blocks(criterion):
    blocks = Blocks([Block(10, OUT_OF_PHASE.channels), Block(3000, {"a": Wave(0, 1), "b": Wave(3, 2, 90)})])
    stress = scattered_stresses(30, 3)
    fast, slow = damage_by_search(stress, blocks, FatigueModel(criterion))
    assert np.all((fast >= slow * (1 - 1e-4)) & (fast < 1.01 * slow))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_rotating_the_frame_changes_no_life(criterion):
    stress = scattered_stresses(8, 3, size=30)
    for loading in [OUT_OF_PHASE, History(rough_record(4))]:
        plain, turned = (
            assess(each, loading, STEEL, FatigueModel(criterion)).life for each in (stress, rotated(stress, 1))
        )
        assert turned == pytest.approx(plain, rel=1e-5)


@pytest.mark.parametrize("plane", ["weighted", "variance"])
@pytest.mark.parametrize("criterion", ["normal-stress", "shear-normal"])
def test_nor_does_it_on_machas_planes(criterion, plane):
    stress, loading, model = (scattered_stresses(8, 3), History(rough_record(5)), FatigueModel(criterion, plane=plane))
    assert assess(rotated(stress, 2), loading, STEEL, model).life == pytest.approx(
        assess(stress, loading, STEEL, model).life, rel=1e-4
    )


def test_no_point_depends_on_the_others():
    stress = scattered_stresses(40, 3)
    together = assess(stress, History(rough_record(6)), STEEL).damage
    assert assess(stress[::-3], History(rough_record(6)), STEEL).damage == pytest.approx(together[::-3], rel=1e-12)


def test_the_variance_plane_can_miss_the_damage_that_the_search_finds():
    spikes = np.zeros(4000)
    spikes[::400] = 700
    loading = History({"slow": 150 * np.sin(np.linspace(0, 2 * np.pi, 4000)), "spikes": spikes})
    stress = [[np.eye(6)[0], AXIAL]]
    assert assess(stress, loading, SN).damage == pytest.approx(10 / SN.cycles(350), rel=0.01)
    assert assess(stress, loading, SN, FatigueModel(plane="variance")).damage < 0.001 * 10 / SN.cycles(350)


def test_the_weighted_plane_of_reversed_torsion_is_at_45_degrees():
    found = assess([[SHEAR]], Cycle({"t": Wave(amplitude=250)}), SN, FatigueModel(plane="weighted"))
    assert found.life == pytest.approx(SN.cycles(250))


def test_the_listed_cycles_are_those_behind_the_damage():
    stress, loading = scattered_stresses(4, 3), History(rough_record(7))
    model = FatigueModel(rule="miner-elementary", mean_stress="swt")
    amplitude, _, count = stage_amplitudes(stress, loading, STEEL, model)
    assert (count * (amplitude / 200) ** 5).sum(axis=1) / 1e6 == pytest.approx(
        assess(stress, loading, STEEL, model).damage
    )


@pytest.mark.parametrize("criterion", CRITERIA)
def test_no_stress_and_steady_stress_last_for_ever(criterion):
    stress = np.array([[0 * AXIAL, 0 * AXIAL], [0 * AXIAL, AXIAL]])
    for loading in [
        Cycle({"a": Wave(0, 300), "b": 500}),
        History({"a": np.arange(99) % 7, "b": 500}),
    ]:
        found = assess(stress, loading, STEEL, FatigueModel(criterion))
        assert found.life.tolist() == [np.inf, np.inf]
        assert np.linalg.norm(found.normal, axis=1) == pytest.approx(1)


@pytest.mark.parametrize("criterion", ["normal-stress", "shear-normal"])
def test_the_thorough_search_reaches_the_definition(criterion):
    loading, stress = History(rough_record(3, 40)), scattered_stresses(1, 3)
    thorough, defined = (
        assess(stress, loading, STEEL, FatigueModel(criterion, mean_stress="goodman", search=how)).damage
        for how in ("thorough", "exhaustive")
    )
    assert thorough == pytest.approx(defined, rel=1e-3)


@pytest.mark.parametrize(
    ("criterion", "rule", "mean_stress"),
    [
        ("normal-stress", "miner", "goodman"),
        ("shear-stress", "miner", "none"),
        ("normal-stress", "corten-dolan", "goodman"),
        ("normal-strain", "serensen", "none"),
        ("normal-stress", "rabotnov-tension", "none"),
    ],
)
def test_a_cut_off_or_a_rule_of_its_own_is_searched_on_a_long_record(criterion, rule, mean_stress):
    """From a few loops above the knee to hundreds, and with a plateau whose mean lifts small loops past it."""
    random = np.random.default_rng(5)
    values = np.array([np.convolve(random.normal(size=3008), np.hanning(9), "valid") for _ in range(3)]) / 2
    values[0, 1000:1100] += 4
    stress = scattered_stresses(4, 3)
    model = FatigueModel(criterion, rule=rule, mean_stress=mean_stress)
    loading = History(dict(zip("abc", values, strict=True)))
    stress *= (np.array([260, 330, 450, 700]) / assess(stress, loading, STEEL, FatigueModel(criterion)).amplitude)[
        :, None, None
    ]
    fast, slow = damage_by_search(stress, loading, model)
    assert slow.all()
    assert np.all(fast >= 0.99 * slow)


def test_a_cut_off_is_searched_under_a_spectral_density():
    """With few levels, the density has a false peak here, with 3% less damage."""
    stress, loading, strength, model = random_jobs.random_job(
        705, random_jobs.spectral, "shear-stress", "max-damage", "miner", "none"
    )
    fast, slow = (assess(stress, loading, strength, replace(model, search=how)) for how in ("fast", "thorough"))
    assert fast.damage == pytest.approx(slow.damage, rel=0.01)


@pytest.mark.parametrize("rule", ["haibach", "corten-dolan", "serensen"])
def test_a_wide_gate_is_searched_on_a_long_record(rule):
    loading, stress = random_jobs.long_record(np.random.default_rng(1), 3000), 3 * scattered_stresses(6, 3)
    fast, slow = damage_by_search(stress, loading, FatigueModel(rule=rule, gate=0.3))
    assert slow.all()
    assert np.all(fast >= 0.99 * slow)


@pytest.mark.parametrize("criterion", ["crossland", "dang-van"])
def test_a_path_in_five_dimensions_keeps_all_its_corners(criterion):
    random, angle = np.random.default_rng(0), np.arange(6000) * 0.26
    values = np.vstack([3 * np.cos(angle), 3 * np.sin(angle), np.zeros((3, 6000))]) + random.normal(size=(5, 6000))
    stress, loading = scattered_stresses(6, 5), History(dict(zip("abcde", values, strict=True)))
    fast, defined = (
        assess(stress, loading, STEEL, FatigueModel(criterion, search=how)).utilisation
        for how in ("fast", "exhaustive")
    )
    assert fast == pytest.approx(defined, rel=1e-4)


def test_a_class_near_the_edge_of_a_correction_hides_no_plane():
    """Its mean is so compressive that the class does more damage than its loops."""
    random = np.random.default_rng(8)
    stress = [[[0, 3.79, -24.7, 0, -14.1, 0], [0, -26.61, -16.3, 0, 15.57, 0], [0, -13.45, -23.14, 0, 1.85, 0]]]
    job = stress, random_jobs.duty(random), random_jobs.STEEL
    fast, slow = (
        assess(*job, FatigueModel("normal-strain", mean_stress="swt", search=how)) for how in ("fast", "thorough")
    )
    assert fast.damage == pytest.approx(slow.damage, rel=0.01)
