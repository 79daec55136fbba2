from collections import Counter

import numpy as np
import pytest

from postproc.counting import COUNTING_METHODS, count_cycles, rainflow
from postproc.errors import InputError

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def by_range(cycles):
    found = Counter()
    for size, count in zip(cycles.range, cycles.count, strict=True):
        found[size] += count
    return found


def remove_smallest_ranges(signal):
    """The method of full cycles as it is done on paper, on the record closed into a ring."""
    ring = [value for value, before in zip(signal, np.roll(signal, 1), strict=True) if value != before]
    ring = [b for a, b, c in zip(np.roll(ring, 1), ring, np.roll(ring, -1), strict=True) if (b > a) == (b > c)]
    removed = []
    while ring:
        ranges = abs(np.roll(ring, -1) - ring)
        removed.append(ranges.min())
        ring = list(np.roll(ring, -ranges.argmin())[2:])
    return removed


@pytest.mark.parametrize(
    ("method", "residue", "expected"),
    [
        ("simple-ranges", "half", {3: 0.5, 4: 1, 6: 1, 7: 0.5, 8: 1}),
        ("range-pairs", "half", {3: 1, 4: 1, 6: 1, 8: 1}),
        ("range-pairs", "repeat", {3: 1, 4: 1, 7: 1, 9: 1}),
        ("full-cycles", "half", {3: 1, 4: 1, 7: 1, 9: 1}),
    ],
)
def test_the_astm_record_by_each_method(method, residue, expected):
    assert by_range(count_cycles(ASTM, method, residue)) == expected


def test_peaks_count_only_away_from_the_mean():
    # The mean is 10. The valley at 12 lies above it and the peak at 8 below it.
    cycles = count_cycles([10, 15, 12, 14, 6, 8, 5, 10], "peaks")
    assert cycles.amplitude.tolist() == [5, 4, 4, 5]
    assert cycles.start.tolist() == [1, 3, 4, 6]
    assert set(cycles.mean) == {10} and set(cycles.count) == {0.5}


def test_simple_ranges_keep_their_means_and_samples():
    cycles = count_cycles([0, 2, 6, 1, 3], "simple-ranges", "repeat")
    assert cycles.range.tolist() == [5, 2, 3, 6]
    assert cycles.mean.tolist() == [3.5, 2, 1.5, 3]
    assert (cycles.start.tolist(), cycles.end.tolist()) == ([2, 3, 4, 0], [3, 4, 0, 2])


def test_a_range_with_no_partner_is_half_a_cycle():
    assert by_range(count_cycles([0, 10, 4, 6], "range-pairs")) == {2: 1, 10: 0.5}


def test_full_cycles_and_repeated_range_pairs_are_the_closed_loops():
    generator = np.random.default_rng(0)
    for _ in range(60):
        signal = np.append(generator.integers(-9, 9, generator.integers(2, 40)), 9).astype(float)
        assert count_cycles(signal, "full-cycles").range.tolist() == remove_smallest_ranges(signal)
        assert by_range(count_cycles(signal, "range-pairs", "repeat")) == by_range(rainflow(signal, "repeat"))


@pytest.mark.parametrize("method", COUNTING_METHODS)
def test_every_method_agrees_on_constant_amplitude(method):
    cycles = count_cycles(np.tile([5, 8, 5, 2], 7), method, "repeat")
    assert by_range(cycles) == {6: 7}
    assert set(cycles.mean) == {5}


@pytest.mark.parametrize("method", COUNTING_METHODS)
@pytest.mark.parametrize("residue", ["half", "repeat"])
@pytest.mark.parametrize("signal", [[], [3], [3, 3, 3]])
def test_a_steady_signal_has_no_cycles(method, residue, signal):
    assert len(count_cycles(signal, method, residue)) == 0


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="range-pairs"):
        count_cycles(ASTM, "levels")
