"""A stored variant is used again only if nothing that it rests on has changed."""

import hashlib
import json
import shutil

import meshio
import numpy as np
import pytest

from postproc import InputError, load_case, sweep
from ringlife.case import folder as case_folder
from ringlife.case.entry import Entry
from ringlife.sweeping import fingerprint, store
from tests.helpers import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::postproc.errors.FatigueWarning")

FATIGUE = """
[loading]
kind = "cycle"
channels.a = { amplitude = 1 }
[material]
sn = { slope = 5, knee_amplitude = 100, knee_cycles = 1e6 }
"""
BAR = """young = 210e3
poisson = 0.3
[geometry]
mesh = "mesh/bar.inp"
[[support]]
on = { z = 0 }
fix = ["z"]
[[load]]
name = "a"
type = "traction"
on = { z = 10, r = [0, 20] }
value = [0, 0, "20 * r"]
"""
ELEMENTS = "*ELEMENT, TYPE=CAX4\n1, 1, 2, 3, 4\n"


def nodes(radius):
    return f"1, 0, 0\n2, {radius}, 0\n3, {radius}, 10\n4, 0, 10\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def run(folder):
    (variant,) = sweep(load_case(folder / "case.toml"), {"material.sn.slope": [5]}, folder / "out", jobs=1)
    return variant


def write_xdmf(folder, stress):
    write(folder, {"case.toml": FATIGUE + '[stress]\nfile = "a.xdmf"\nloads.a = "S"'})
    values = np.tile([stress, 0.0, 0, 0, 0, 0], (4, 1))
    meshio.Mesh(np.eye(4)[:, :3], {"tetra": [[0, 1, 2, 3]]}, {"S": values}).write(folder / "a.xdmf")


@pytest.mark.parametrize(
    ("files", "read", "changed"),
    [
        ({"bar.inp": "*NODE\n*INCLUDE, INPUT=n.inp\n"}, "n.inp", "n.inp"),
        ({"bar.inp": "*NODE, INPUT=..\\N.TXT\n"}, "../n.txt", "../n.txt"),
        ({"bar.inp": "*INCLUDE, INPUT=sub/a.inp\n", "sub/a.inp": "*NODE, INPUT=n.inp\n"}, "sub/n.inp", "sub/n.inp"),
        ({"bar.inp": "*INCLUDE, INPUT=sub/a.inp\n", "sub/a.inp": "*NODE, INPUT=n.inp\n"}, "sub/n.inp", "n.inp"),
    ],
    ids=["include", "windows path", "nested", "a new file that takes precedence"],
)
def test_a_decks_includes_count(tmp_path, files, read, changed):
    write(tmp_path, {"case.toml": FATIGUE + BAR})
    write(tmp_path / "mesh", files | {"bar.inp": files["bar.inp"] + ELEMENTS, read: nodes(10)})
    first = run(tmp_path)
    assert first.summary["files"][f"mesh/{read}"] == hashlib.sha256(nodes(10).encode()).hexdigest()
    assert run(tmp_path).reused
    write(tmp_path / "mesh", {changed: nodes(12)})
    second = run(tmp_path)
    assert not second.reused and second.life < first.life / 2
    assert second.life == load_case(tmp_path / "case.toml").run().summary()["critical"]["life"]


def test_the_hdf5_file_of_an_xdmf_counts(tmp_path):
    write_xdmf(tmp_path, 200)
    text, first = (tmp_path / "a.xdmf").read_text(), run(tmp_path)
    assert run(tmp_path).summary == first.summary
    write_xdmf(tmp_path, 400)
    assert (tmp_path / "a.xdmf").read_text() == text
    assert (first.life, run(tmp_path).life) == pytest.approx((1e6 / 2**5, 1e6 / 4**5))
    (tmp_path / "a.h5").unlink()
    with pytest.raises(InputError, match="no file .*a.h5"):
        run(tmp_path)
    assert not list((tmp_path / "out/variants").iterdir())


def test_a_file_that_changes_during_the_run_keeps_the_hash_that_it_was_read_with(tmp_path):
    write(tmp_path, {"a.csv": "1"})
    folder = case_folder.CaseFolder(tmp_path)
    folder.file(Entry({"file": "a.csv"}), "file").write_text("2")
    assert folder.hashes() == {"a.csv": hashlib.sha256(b"1").hexdigest()}


def test_a_result_of_other_code_is_worked_out_again(tmp_path, monkeypatch):
    write_xdmf(tmp_path, 200)
    life = run(tmp_path).life
    (stored,) = (tmp_path / "out/variants").iterdir()
    # The released version stored no fingerprint.
    released = json.loads(stored.read_text())
    del released["code"]
    released["critical"]["life"] = 1e9
    stored.write_text(json.dumps(released))
    assert [(each.reused, each.life) for each in (run(tmp_path), run(tmp_path))] == [(False, life), (True, life)]
    monkeypatch.setattr(store, "code_fingerprint", lambda: "mended")
    assert not run(tmp_path).reused


def test_the_fingerprint_sees_a_change_in_any_package(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "_ROOT", tmp_path)
    seen = {fingerprint.code_fingerprint.__wrapped__()}
    for name in ["meshes/readers/deck/cards.py", "sfem/errors.py", "postproc/tensors.py", "ringlife/cli.py"]:
        (tmp_path / name).parent.mkdir(parents=True)
        shutil.copy(ROOT / name, tmp_path / name)
        seen.add(fingerprint.code_fingerprint.__wrapped__())
        (tmp_path / name).write_text("")
        seen.add(fingerprint.code_fingerprint.__wrapped__())
    assert len(seen) == 9
