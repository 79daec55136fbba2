"""What worked in the first release works now. The files in data/ are that release's, and are never edited."""

import json
import pickle
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ringlife import Case
from ringlife.cli import _parser
from tests.helpers import BAR, ROOT
from tests.released.interface import arguments_of, breaks, flags_of, names_of

DATA = Path(__file__).with_name("data")
RELEASED = json.loads((DATA / "interface.json").read_text())
PRINTED = {"tube": "3.0700e+07", "thick_cylinder": "166.67"}


@pytest.mark.parametrize("package", RELEASED)
def test_every_released_name_takes_its_arguments(package):
    assert breaks(RELEASED[package], flags_of(_parser()) if package == "commands" else names_of(package)) == []


@pytest.mark.parametrize(
    ("later", "is_break"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, d=3, *, e=4, c=2: 0, False),
        (lambda a, b=1, c=2: 0, False),
        (lambda b, a=1, *, c=2: 0, True),
        (lambda a, d=3, b=1, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_additions_pass_and_other_changes_fail(later, is_break):
    assert bool(breaks({"f": ["a", "b=", "*", "c="]}, {"f": arguments_of(later), "g": None})) == is_break


def test_a_removed_name_fails():
    assert breaks({"f": None}, {}) == ["f: gone"]


@pytest.mark.filterwarnings("error::postproc.errors.FatigueWarning", "ignore:The stress is multiaxial")
@pytest.mark.parametrize("script", sorted(DATA.glob("*.py.txt")), ids=lambda path: path.name)
def test_the_released_scripts_run(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    # Two scripts read a file beside them. Small ones serve, since the examples' own tests run the full size.
    Path("case.toml").write_text(f'{BAR}[fatigue]\nrule = "rabotnov"\n[coupled]\nlength = 5')
    Path("road.csv").write_text("time,My,Mz\n0,-100,0\n1,100,50\n")
    runpy.run_path(shutil.copy(script, tmp_path / "script.py"), run_name="__main__")
    assert PRINTED.get(script.name.partition(".")[0], "Hot spot") in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [
        ["-m", "postproc.app.cli", "--version"],
        ["-c", "from postproc.app.cli import command; command()", "--version"],
    ],
)
def test_the_released_ways_to_the_command(arguments):
    run = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert (run.stdout.split()[:1], run.stderr) == (["ringlife"], "")


def test_a_case_pickled_by_the_first_release_loads():
    assert pickle.loads(b"cpostproc.app.case.case\nCase\n.") is Case
