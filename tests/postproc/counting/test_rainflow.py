from collections import Counter

import numpy as np
import pytest
import rainflow as peer

from postproc.counting import rainflow
from postproc.counting.kernels import find_reversals, pair_reversals
from postproc.errors import InputError

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def totals(rows):
    """{(range, mean): count} from rows that begin with range, mean and count."""
    found = Counter()
    for size, mean, count, *_ in rows:
        found[size, mean] += count
    return dict(found)


def rows(cycles):
    return list(zip(cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end, strict=True))


def signals(seed, number=150):
    """Noise, walks and few-level signals full of ties and flat steps, of lengths around the 64-step words."""
    generator = np.random.default_rng(seed)
    for _ in range(number):
        size = generator.choice([*range(3, 12), 63, 64, 65, 66, 67, 128, 129, 130, 300])
        steps = np.repeat(generator.integers(-3, 4, 6), generator.integers(1, 140, 6))
        noise = generator.standard_normal(size)
        for signal in (noise, noise.cumsum(), generator.integers(-2, 3, size), noise.cumsum().round(), steps):
            if np.ptp(signal):
                yield signal.astype(float)


def test_the_example_of_astm_e1049():
    assert rows(rainflow(ASTM)) == [
        (3, -0.5, 0.5, 0, 1),
        (4, -1, 0.5, 1, 2),
        (4, 1, 1, 4, 5),
        (8, 1, 0.5, 2, 3),
        (9, 0.5, 0.5, 3, 6),
        (8, 0, 0.5, 6, 7),
        (6, 1, 0.5, 7, 8),
    ]


@pytest.mark.parametrize(
    ("signal", "residue", "expected"),
    [
        ([50, -50, 50, -50, 50], "half", {(100, 0): 2}),
        ([50, -50, 50, -50, 50], "repeat", {(100, 0): 2}),
        ([], "half", {}),
        ([7], "half", {}),
        ([7], "repeat", {}),
        ([7] * 200, "half", {}),
        ([7] * 200, "repeat", {}),
        ([10, 70], "half", {(60, 40): 0.5}),
        ([10, 70], "repeat", {(60, 40): 1}),
        ([0, 20, 50, 90], "half", {(90, 45): 0.5}),
        ([0, 100, 40, 70, -100, 0], "repeat", {(30, 55): 1, (200, 0): 1}),
        ([0, 50, 50, 50, 10, 10, 30, 30, 80, 80, 0], "half", {(40, 30): 1, (80, 40): 1}),
        ([0, 1000, 500, 503, 0], "half", {(3, 501.5): 1, (1000, 500): 1}),
        ([100, -100, 100], "half", {(200, 0): 1}),
        (np.array([100, -100, 100], np.int8), "half", {(200, 0): 1}),
        (ASTM, "repeat", {(3, -0.5): 1, (4, 1): 1, (7, 0.5): 1, (9, 0.5): 1}),
    ],
)
def test_small_records(signal, residue, expected):
    assert totals(rows(rainflow(signal, residue))) == expected


def test_half_residue_matches_the_rainflow_package_cycle_by_cycle():
    for signal in signals(1):
        assert rows(rainflow(signal)) == list(peer.extract_cycles(signal))


def test_repeat_matches_the_rainflow_package_on_the_record_turned_to_its_peak():
    for signal in signals(2):
        turned = np.roll(signal, -signal.argmax())
        cycles = rainflow(signal, "repeat")
        assert totals(rows(cycles)) == totals(peer.extract_cycles([*turned, turned[0]]))
        assert (cycles.count == 1).all()
        assert (abs(signal[cycles.start] - signal[cycles.end]) == cycles.range).all()
        assert ((signal[cycles.start] + signal[cycles.end]) / 2 == cycles.mean).all()


def test_repeat_counts_what_one_more_repeat_adds():
    for signal in signals(3, 30):
        added = Counter(totals(peer.extract_cycles(np.tile(signal, 3))))
        added.subtract(totals(peer.extract_cycles(np.tile(signal, 2))))
        assert totals(rows(rainflow(signal, "repeat"))) == +added


@pytest.mark.parametrize("repeat", [False, True])
def test_the_kernels_stay_within_their_work_arrays(repeat):
    growing = np.arange(1.0, 41) * (-1) ** np.arange(40)
    for signal in (growing, growing[::-1].copy(), np.append(growing, growing[::-1]), *signals(4, 30)):
        size = len(signal) + 1
        reals, whole = np.full((2, size + 2), -7.0), np.full((4, size + 2), -7)
        (values, count), (indices, stack, first, second) = reals[:, 1:-1], whole[:, 1:-1]
        found = find_reversals(signal, values, indices)
        cycles = pair_reversals(values, found, repeat, stack, first, second, count)
        assert (reals[:, [0, -1]] == -7).all() and (whole[:, [0, -1]] == -7).all()
        assert count[:cycles].sum() == rainflow(signal, "repeat" if repeat else "half").count.sum()


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**1000])
def test_the_unit_does_not_matter(scale):
    assert (rainflow(np.multiply(ASTM, scale)).range == rainflow(ASTM).range * scale).all()


def test_a_strided_read_only_signal_is_counted():
    table = np.column_stack([ASTM, ASTM]).astype(float)
    table.flags.writeable = False
    assert rows(rainflow(table[:, 1])) == rows(rainflow(ASTM))


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ([0, 90, np.nan, 0], r"sample 3 \(index 2\) of the signal is nan"),
        ([0, np.inf], "sample 2"),
        ([0, None], "sample 2"),
        ([[1, 2], [3, 4]], "one row"),
        (["1", "2"], "real numbers"),
        ([1j, 2], "real numbers"),
        (np.ma.masked_equal([1, 2, 3], 2), "masked"),
        ([-1.7e308, 1.7e308], "too large"),
    ],
)
def test_a_bad_signal_is_refused(signal, message):
    with pytest.raises(InputError, match=message):
        rainflow(signal)


def test_an_unknown_residue_rule_is_refused():
    with pytest.raises(InputError, match="'half' or 'repeat'"):
        rainflow(ASTM, "full")


@pytest.mark.parametrize(("residue", "number", "moment"), [("half", 1085.5, 233.06684), ("repeat", 1086, 234.36304)])
def test_the_measured_sea_record(shared_data, residue, number, moment):
    cycles = rainflow(np.loadtxt(shared_data / "histories" / "wafo_sea.dat")[:, 1], residue)
    assert cycles.count.sum() == number
    assert cycles.count @ cycles.amplitude**5 == pytest.approx(moment, abs=5e-6)
