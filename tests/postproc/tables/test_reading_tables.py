import datetime

import numpy as np
import pytest

from postproc import FatigueWarning, InputError, read_history
from postproc.tables import read_table, write_csv
from tests.postproc.tables.samples import rpc, workbook

TIME, LOAD = [0, 0.5, 1, 1.5], [1.5, -2.25, 1200, 0]
CLEAN = "time,load\n0,1.5\n0.5,-2.25\n1,1200\n1.5,0\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, column="load", time="time", **options):
    path = tmp_path / "record.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_history(path, {"a": column}, time=time, **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n") + ",\n,\n",
        CLEAN.replace("time,load", ' TIME , "Load" '),
        CLEAN.replace("time,load", "Time [s],Load (kN)"),
        CLEAN.replace("load\n", "load\ns,kN\n"),
        "Rig 4, run of Monday\n# exported\n\n" + CLEAN + "# end\n",
        "sep=;\n" + SEMICOLONS,
        SEMICOLONS,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        ("Pomiar obciążeń\n" + SEMICOLONS).encode("cp1250"),
        "time [ms],load\n0,1.5\n500,-2.25\n1000,1.2E+03\n1500,0\n",
        "time,load\n23:59:59.0,1.5\n23:59:59.5,-2.25\n00:00:00.0,1200\n00:00:00.5,0\n",
        "time,load\n2026-01-31T23:59:59,1.5\n2026-01-31T23:59:59.5,-2.25\n2026-02-01T00:00:00,1200\n2026-02-01T00:00:00.5,0\n",
    ],
)
def test_an_ordinary_file_gives_the_result_of_a_clean_one(tmp_path, content):
    history = read(tmp_path, content)
    assert (history.values[0].tolist(), history.sample_times.tolist()) == (LOAD, TIME)


def test_no_header_and_binary_formats(tmp_path):
    assert read(tmp_path, CLEAN.partition("\n")[2], 2, 1).values[0].tolist() == LOAD
    np.save(tmp_path / "record.npy", np.column_stack([TIME, LOAD]))
    assert read_table(tmp_path / "record.npy").numbers(2).tolist() == LOAD
    recorded = read(tmp_path, rpc(LOAD), time=None)
    assert (recorded.values[0].tolist(), recorded.sample_interval) == (LOAD, 0.5)


def test_a_workbook_with_a_title_and_dates(tmp_path):
    start = datetime.datetime(2026, 3, 1, 8)
    rows = [[start + datetime.timedelta(seconds=t), x] for t, x in zip(TIME, LOAD, strict=True)]
    history = read(tmp_path, workbook(tmp_path / "book.xlsx", [["Rig 4"], [], ["Time", "Load"], *rows]))
    assert (history.values[0].tolist(), history.sample_times.tolist()) == (LOAD, TIME)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time\tload\n0\t1,234\n1\t2,500\n", "line 2, column 2"),
        (CLEAN.replace("-2.25", ""), "line 3, column 2"),
        (CLEAN.replace("1200", "NaN"), "line 4, column 2"),
        (CLEAN.replace("1200", "12OO"), "line 4, column 2"),
        (CLEAN.replace("1,1200", "0.2,1200"), "line 4, column 1.*backwards"),
        (CLEAN.replace("load", "force"), "force"),
        ("", "record.csv"),
    ],
)
def test_a_fault_is_named_by_file_line_and_column(tmp_path, content, words):
    with pytest.raises(InputError, match=words) as raised:
        read(tmp_path, content)
    assert "record.csv" in str(raised.value)


def test_the_decimal_option_settles_an_ambiguous_file(tmp_path):
    content = "time\tload\n0\t1,234\n1\t2,500\n"
    assert [read(tmp_path, content, decimal=mark).values[0, 0] for mark in ",."] == [1.234, 1234]


def test_a_gap_in_time_is_reported(tmp_path):
    with pytest.warns(FatigueWarning, match="line 12.*jumps"):
        read(tmp_path, "time,load\n" + "".join(f"{t},{t % 3}\n" for t in [*range(10), *range(20, 30)]))


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "out.csv", {"=1+1": ["@cmd", 'a,"b'], "x": [-1.5, None]})
    assert (tmp_path / "out.csv").read_text().splitlines() == ["'=1+1,x", "'@cmd,-1.5", '"a,""b",']


def test_the_shared_records(shared_data):
    measured = read_table(shared_data / "histories/ncode_SignalExample.rsp")
    first = measured.numbers(1)
    assert (len(measured.names), len(measured), measured.sample_interval) == (5, 2048, 0.004)
    assert (first.max(), first.min(), first.mean()) == pytest.approx((232.28, -197.97, 12.399), abs=0.005)
    model = read_table(shared_data / "histories/qats_model_test_data.dat")
    assert len(model.names) == 40
    assert model.unit(1) and len(model.numbers(40)) == len(model.seconds(1))


def test_dashes_under_the_names_are_units_and_no_gap(tmp_path):
    (tmp_path / "tests.csv").write_text("ratio,cycles\n-,-\n0.5,100\n1,20\n")
    assert read_table(tmp_path / "tests.csv").numbers("cycles").tolist() == [100, 20]


def test_three_headings_are_three_columns_even_if_the_last_is_a_unit(tmp_path):
    (tmp_path / "log.csv").write_text("t,load,rpm\n0,100,0\n10,100,1200\n20,100,0\n")
    assert read_table(tmp_path / "log.csv").numbers("rpm").tolist() == [0, 1200, 0]
