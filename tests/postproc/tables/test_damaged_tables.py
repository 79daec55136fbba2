"""Damaged tables and cases end in a result or a clear error."""

import contextlib
import io
import zipfile

import numpy as np
import pytest

from postproc import RandomLoading, read_blocks, read_history
from postproc.loading import read_cross_spectrum
from postproc.tables import bulk, read_table, text
from postproc.tables.roles import signal_columns, time_column
from ringlife.case import case, load_case
from ringlife.evaluating.specimens import read_specimens
from tests.helpers import BAR
from tests.mutation import survives
from tests.postproc.tables.samples import labview, rpc, workbook

ROWS = [[n / 4, round(99 * np.sin(n), 2)] for n in range(12)]
CSV = "# rig 4\ntime,load\ns,kN\nNaN,NaN\n" + "".join(f"{t},{x}\n" for t, x in ROWS) + "End of data\n"
SHEET = "xl/worksheets/sheet1.xml"


def record(path):
    """As a run reads it, and as `count` does."""
    preview = read_table(path, preview=True)
    signal_columns(preview)
    history = read_history(path, {"a": min(2, len(preview.names))}, time_column(preview))
    assert np.isfinite(history.values).all()


def npy(folder):
    np.save(folder / "whole.npy", np.array(ROWS))
    return (folder / "whole.npy").read_bytes()


def xlsx(folder):
    return workbook(folder / "whole.xlsx", [["Rig"], [], ["time", "load"], *ROWS, ["Total"]], "[h]:mm:ss")


def random_loading(path):
    hertz, density = read_cross_spectrum(path, ["a", "b"])
    for interpolation in (None, "log"):
        RandomLoading(["a", "b"], None, None, hertz, density, duration=9, interpolation=interpolation).moments()


SAMPLES = {
    "csv": (record, CSV),
    "utf-16": (record, CSV.replace(",", ";").replace(".", ",").encode("utf-16")),
    "spaced": (record, "Loads\n\n" + 2 * " Time  Axial load\n  (s)  (N)\n" + "0 1.5\n1 -2e3\n2 7\n\nIt ended.\n"),
    "clock": (record, "time\tload\n" + "".join(f"2026-03-0{n} 10:00:0{n}.5\t{n}\n" for n in range(1, 9))),
    "lvm": (record, labview([[1, 5, 2], [7, 0]], "No")),
    "rpc": (record, rpc(np.array(ROWS).T, 16, group=16, HALF_FRAMES=0)),
    "npy": (record, npy),
    "xlsx": (record, xlsx),
    "blocks": (
        lambda path: read_blocks(path, {"a": None}),
        "event,Sa [MPa],Sm,R,cycles\nbump,200,30,0.1,10\nroad,100,-5,-1,1e4\nkerb,300,0,-1,2\nTotal,,,,10012\n",
    ),
    "psd": (random_loading, "frequency,a,b,a b re,a b im\n1,4,9,1,2\n5,4,9,1,2\n20,0.5,3,0,0.1\n"),
    "tests": (
        lambda path: read_specimens(read_table(path), {}, ["amplitude", "cycles"]),
        "id,Δσ,N,code,qty,R\nS1,400,9e4,F,1,0.1\nS2,340,21e4,F,2,0.1\nS3,300,4e5,F,1,0.1\nS4,220,1e7,C,5,0.1\n",
    ),
}


def check(tmp_path, read, content, count=120):
    (tmp_path / "mutants").mkdir()
    (tmp_path / "sample").write_bytes(content.encode() if isinstance(content, str) else content)
    assert survives(read, tmp_path / "sample", tmp_path / "mutants", count=count) > 0


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_table(tmp_path, kind):
    read, content = SAMPLES[kind]
    check(tmp_path, read, content(tmp_path) if callable(content) else content)


def test_a_damaged_sheet_in_a_sound_archive(tmp_path):
    whole = zipfile.ZipFile(io.BytesIO(xlsx(tmp_path)))

    def read(path):
        with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
            for name in whole.namelist():
                book.writestr(name, path.read_bytes() if name == SHEET else whole.read(name))
        record(tmp_path / "book.xlsx")

    check(tmp_path, read, whole.read(SHEET), 40)


def test_damage_in_the_bulk(tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "LARGE_FILE_BYTES", 0)
    monkeypatch.setattr(bulk, "BULK_BYTES", 40)
    monkeypatch.setattr(text, "_BLOCK_LENGTH", 40)
    monkeypatch.setattr(text, "HEAD_ROWS", 6)
    check(tmp_path, record, CSV)


BLOCKS = """
stress.loads.a = { xx = 1, xy = 0.5 }
material = { ultimate = 600, sn = { slope = 5, coefficient = 3.2e17 }, scatter = { deviation = 0.1 } }
reliability = { design_life = 1e5, survival = 0.9 }
[loading]
kind = "blocks"
frequency = 10
channels.a = { mean = 20, amplitude = 100 }
blocks = [{ cycles = 10 }, { cycles = 5, channels.a = { mean = 1, amplitude = 200, phase = 90, order = 2 } }]
[fatigue]
criterion = "shear-stress"
rule = "wallgren"
damage_sum = 0.3
[output]
sectors = 12
damage_at = [1e4, 1e5]
"""


@pytest.mark.parametrize("content", [BAR + '[[probe]]\nname = "p"\nr = 5\nz = 20\n', BLOCKS], ids=["bar", "blocks"])
def test_a_damaged_case(tmp_path, monkeypatch, content):
    """It is read and meshed, but not solved: a sound case may take as long as it likes."""

    class Read(Exception):
        pass

    def stop(*_, **__):
        raise Read

    def read(path):
        with contextlib.suppress(Read):
            load_case(path).run()

    monkeypatch.setattr(case, "solve", stop)
    monkeypatch.setattr(case, "analyse", stop)
    check(tmp_path, read, content)
