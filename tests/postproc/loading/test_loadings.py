import numpy as np
import pytest
from scipy.signal import csd

from postproc import Block, Blocks, Cycle, History, InputError, RandomLoading, Wave, read_blocks
from postproc.loading import read_cross_spectrum
from tests.helpers import ringlife


def test_a_simulated_record_has_its_covariance_even_a_singular_one():
    covariance = np.array([[4.0, 2, -6], [2, 2, -4], [-6, -4, 10]])
    values = RandomLoading(["a", "b", "c"], covariance, (1, 20), mean=[1, 0, -1], duration=2000).simulate().values
    assert np.cov(values) == pytest.approx(covariance, abs=0.15)
    assert np.abs(values.sum(axis=0)).max() < 1e-9


def test_a_simulated_record_has_its_cross_spectrum():
    matrix = np.array([[2, 1j], [-1j, 1]])
    record = RandomLoading(["a", "b"], frequencies=[2, 10], cross_spectrum=[matrix, matrix], duration=3000).simulate()
    hertz, density = csd(*record.values[::-1], fs=1 / record.sample_interval, nperseg=2048)
    assert density[(hertz > 3) & (hertz < 9)].mean() == pytest.approx(1j, abs=0.05)


def test_the_seed_fixes_the_record():
    first, again, other = (
        RandomLoading(["a"], [1], (0, 5), duration=100, seed=seed).simulate().values for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_cross_spectrum_from_a_table(tmp_path):
    (tmp_path / "psd.csv").write_text("frequency,a,b,a b re,a b im\n1,4,9,1,2\n5,4,9,1,2\n")
    hertz, matrices = read_cross_spectrum(tmp_path / "psd.csv", ["a", "b"])
    assert (hertz.tolist(), matrices[1].tolist()) == ([1, 5], [[4, 1 + 2j], [1 - 2j, 9]])


def test_blocks_from_a_table_of_ranges(tmp_path):
    (tmp_path / "blocks.csv").write_text("Range,Mean,Cycles\n200,10,5\n100,-10,50\n")
    blocks = read_blocks(tmp_path / "blocks.csv", {"a": None, "steady": Wave(3)})
    assert (blocks.amplitudes.tolist(), blocks.means.tolist(), blocks.counts.tolist()) == (
        [[100, 0], [50, 0]],
        [[10, 3], [-10, 3]],
        [5, 50],
    )


def test_a_repeat_lasts_until_the_record_starts_again():
    assert History({"a": [0, 1, -1]}, sample_interval=2).seconds_per_unit == 6
    assert History({"a": [0, 1, -1, 0]}, sample_interval=2).seconds_per_unit == 6


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: History({"a": [0, 90, np.nan, 0]}), "sample 3"),
        (lambda: History({"a": [0, 1], "b": [0, 1, 2]}), "same number of samples"),
        (lambda: Cycle({"a": Wave(amplitude=-1)}), "add 180"),
        (lambda: Blocks([Block(0, {"a": 1})]), "no cycles"),
        (lambda: RandomLoading(["a", "b"], [[1, 2], [2, 1]], (0, 5), duration=9), "not positive semidefinite"),
        (lambda: RandomLoading(["a"], [1], (0, 500), duration=1e9), "limit"),
    ],
)
def test_a_loading_that_cannot_be_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_ringlife_count_gives_the_astm_example(tmp_path):
    (tmp_path / "astm.txt").write_text("\n".join(map(str, [-2, 1, -3, 5, -1, 3, -4, 4, -2])))
    cycles = ringlife("count", tmp_path / "astm.txt", "--json").json["cycles"]
    assert np.bincount([int(each["range"]) for each in cycles], [each["count"] for each in cycles]).tolist() == [
        0,
        0,
        0,
        0.5,
        1.5,
        0,
        0.5,
        0,
        1,
        0.5,
    ]
    assert set(cycles[0]) == {"range", "mean", "count", "start", "end"}
    assert "4 cycles" in ringlife("count", tmp_path / "astm.txt").out
