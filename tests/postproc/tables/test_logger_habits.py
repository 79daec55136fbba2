"""What loggers and analysers write beside their samples, and in their headings."""

import pytest

from postproc import InputError
from postproc.loading import read_cross_spectrum
from postproc.tables import read_table
from tests.helpers import ringlife

pytestmark = pytest.mark.filterwarnings("error::postproc.errors.FatigueWarning")

LOADS = [(-1) ** row * (row + 0.5) for row in range(12)]


def rows(form):
    return "".join(form.format(row, load) + "\n" for row, load in enumerate(LOADS))


def saved(tmp_path, text):
    (tmp_path / "a.dat").write_text(text, encoding="utf-8")
    return tmp_path / "a.dat"


@pytest.mark.parametrize(
    "text",
    [
        '"TOA5","x","CR1000","1"\n"TIMESTAMP","RECORD","F"\n"TS","RN","kN"\n"","","Smp"\n'
        + rows('"2024-01-01 00:00:{0:02}",{0},{1}'),
        'Results Table 1\n,Maximum Load,Strain,Modulus\n,(N),(%),(MPa)\n"1","12.5","3.2","2000"\n\n'
        "Time,Extension,F\n(s),(mm),(kN)\n" + rows('"{}","0.1","{}"'),
        "HBM_CATMAN_DATAFILE_40\n\n01.02.2020\n10:00\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 12\n\nTime 1\tF\ns\tkN\n"
        "01.02.20 10:00\t01.02.20 10:00\ndt =1000 ms\tdt =1000 ms\n0\t5000\n\n" + rows("{}\t{}\t").replace(".", ","),
    ],
    ids=["Campbell", "Instron", "catman"],
)
def test_exports_with_more_than_a_header(tmp_path, text):
    table = read_table(saved(tmp_path, text))
    assert (table.numbers("F").tolist(), table.seconds(1).tolist()) == (LOADS, list(range(12)))
    assert table.names[-1] == "F" and table.unit("F") == "kN"


@pytest.mark.parametrize(
    ("name", "step"), [("millis", 1e-3), ("TimeMs", 1e-3), ("time_micros", 1e-6), ("Zeit [Stunden]", 3600), ("t", 1)]
)
def test_the_unit_at_the_end_of_a_time(tmp_path, name, step):
    assert read_table(saved(tmp_path, f"{name},F\n" + rows("{},{}"))).seconds(1)[1] == step


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("t,F\n" + rows("{},{}") + ",72\n", "line 14: the row with no time was read as data"),
        ("t,F\n" + rows("{},{}").replace("4.5", "-9999"), "line 6, column 2 ('F'): -9999 lies far"),
        ("t,F\n" + rows("{},{}").replace("4.5", "9.9E+37"), "an overload"),
        ("12\n" + rows("{1}"), "12 is the number of rows"),
    ],
    ids=range(4),
)
def test_numbers_that_are_no_samples_are_warned_of(tmp_path, text, doubt):
    assert doubt in " ".join(ringlife("count", saved(tmp_path, text)).err.split())


@pytest.mark.parametrize("header", ["omega,a", "f,a [MPa/sqrt(Hz)]", "f,a [g/√Hz]", "f,a [MPa²/(rad/s)]"])
def test_a_density_in_other_terms_is_refused(tmp_path, header):
    with pytest.raises(InputError, match="2π"):
        read_cross_spectrum(saved(tmp_path, f"{header}\n1,5\n2,5\n"), ["a"])
