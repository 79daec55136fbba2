"""What the tests of the command line share."""

import contextlib
import io
import json
from pathlib import Path
from typing import NamedTuple

from ringlife.cli import main

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"

BAR = """
[geometry]
shape = "tube"
inner_radius = 0
outer_radius = 10
length = 40
divisions = [3, 6]

[material]
young = 210e3
poisson = 0.3
ultimate = 900
sn = { slope = 5, knee_amplitude = 200, knee_cycles = 1e6 }

[[support]]
on = "bottom"
fix = ["z"]

[[load]]
name = "pull"
type = "traction"
on = "top"
value = [0, 0, 1]

[loading]
kind = "cycle"
channels.pull = { amplitude = 250 }
"""


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def ringlife(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        return Outcome(main([str(argument) for argument in arguments]), out.getvalue(), err.getvalue())


def run_case(folder, text, *options):
    (folder / "case.toml").write_text(text, encoding="utf-8")
    return ringlife("run", folder / "case.toml", "-o", folder / "results", *options)


def summary_of(folder, text):
    outcome = run_case(folder, text, "--no-report")
    assert outcome.code == 0, outcome.err
    return json.loads((folder / "results/summary.json").read_text())
