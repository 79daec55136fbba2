import math

import pytest

from benchmarks.criteria import error_index, read_rows

DOUBTFUL_MATAKE_ROWS = {"9", "17", "28"}


@pytest.mark.parametrize("criterion", ["crossland", "papadopoulos"])
def test_the_closed_forms_on_43_measured_limits(shared_data, criterion):
    tests = read_rows(shared_data / "multiaxial/papadopoulos1997_table1.csv")
    closed = read_rows(shared_data / "multiaxial/papadopoulos1997_recomputed.csv")
    expected = [float(row[f"I_{criterion}_calc"]) for row in closed]
    assert len(tests) == 43
    assert [error_index(row, criterion) for row in tests] == pytest.approx(expected, abs=0.5)


def test_the_printed_matake_indices(shared_data):
    rows = read_rows(shared_data / "multiaxial/papadopoulos1997_table1.csv")
    printed = {row["row"]: row for row in rows if row["I_matake"] and row["row"] not in DOUBTFUL_MATAKE_ROWS}
    ours = {number: error_index(row, "matake") for number, row in printed.items()}
    assert ours == pytest.approx({number: float(row["I_matake"]) for number, row in printed.items()}, abs=1.5)


def test_a_row_of_our_own():
    row = {
        "f_m1": 300,
        "t_m1": 200,
        "sigma_f": 900,
        "sigma_a": 240,
        "sigma_m": 60,
        "tau_a": 100,
        "tau_m": 30,
        "delta": 90,
    }
    pressure = (2 - math.sqrt(3)) * 100
    assert error_index(row, "papadopoulos") == pytest.approx((math.sqrt(240**2 / 3 + 100**2) + pressure) / 2 - 100)
    assert error_index(row, "crossland") == pytest.approx((240 / math.sqrt(3) + pressure) / 2 - 100)
