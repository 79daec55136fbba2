"""Arrow's reading of a large file against the careful reading of the same file."""

import subprocess
import sys

import numpy as np
import pytest

from postproc import InputError
from postproc.tables import bulk, read_table, text
from postproc.tables.decimals import Parsed
from tests.helpers import ROOT

VALUES = np.random.default_rng(0).normal(0, 99, (1600, 2))
LINES = [f"{n},{a!r},{b:.3e}" for n, (a, b) in enumerate(VALUES.tolist())]


def reading(path, column, monkeypatch, large):
    """The numbers, lines and notes, or else the message; and whether Arrow had a part in them."""
    monkeypatch.setattr(bulk, "LARGE_FILE_BYTES", 0 if large else 10**9)
    monkeypatch.setattr(bulk, "BULK_BYTES", 4000)
    monkeypatch.setattr(text, "_BLOCK_LENGTH", 4000)
    monkeypatch.setattr(text, "HEAD_ROWS", 50)
    try:
        table = read_table(path, [column])
        values = (table.seconds if column == "t" else table.numbers)(column)
    except InputError as error:
        return str(error), False
    parsed = any(isinstance(piece, Parsed) for pieces in table.columns.values() for piece in pieces)
    return (values.tolist(), table.lines.tolist(), table.notes), parsed


@pytest.mark.parametrize(
    "respell",
    [
        lambda line: line,
        lambda line: line.replace(",", ";").replace(".", ","),
        lambda line: line.replace(",", "\t") + "\t\r",
        lambda line: line.replace(",", ", "),
        lambda line: line.split(",")[1],
    ],
)
def test_clean_rows_go_through_arrow_and_keep_every_digit(tmp_path, monkeypatch, respell):
    (tmp_path / "big.csv").write_text("".join(respell(line) + "\n" for line in ["t,a,b", *LINES]))
    (values, lines, _), parsed = reading(tmp_path / "big.csv", "a", monkeypatch, large=True)
    assert parsed
    assert (values, lines) == (VALUES[:, 0].tolist(), list(range(2, 1602)))


@pytest.mark.parametrize("place", [900, 1600])
@pytest.mark.parametrize(
    "odd",
    ["", "#7,1,2", "t,a,b", "7,nan,2", "7,,2", "7,1e999,2", "7,1", "7,1,2,3", '7,"1,5",2', "7,0x10,2", "Total,1,2"],
)
def test_an_odd_row_has_the_same_fate_in_a_large_file(tmp_path, monkeypatch, odd, place):
    (tmp_path / "big.csv").write_text("\n".join(["t,a,b", *LINES[:place], odd, *LINES[place:]]) + "\n")
    quick, careful = (reading(tmp_path / "big.csv", "a", monkeypatch, large)[0] for large in (True, False))
    assert quick == careful


def test_clock_times_beside_the_numbers(tmp_path, monkeypatch):
    (tmp_path / "big.csv").write_text("t,a\n" + "".join(f"10:{n // 60:02}:{n % 60:02},{n}.5\n" for n in range(1600)))
    reading(tmp_path / "big.csv", "a", monkeypatch, large=True)
    table = read_table(tmp_path / "big.csv")
    assert isinstance(table.columns[1][-1], Parsed)
    assert table.seconds("t").tolist() == (table.numbers("a") - 0.5).tolist() == list(range(1600))


def test_a_small_file_loads_no_heavy_library(tmp_path):
    (tmp_path / "small.csv").write_text("\n".join(["t,a,b", *LINES]))
    code = "import sys, postproc.tables as t; t.read_table(sys.argv[1]).numbers('a'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "small.csv"], cwd=ROOT, text=True).split()
    assert not {"numba", "pyarrow", "pandas", "scipy", "openpyxl"} & set(loaded)
