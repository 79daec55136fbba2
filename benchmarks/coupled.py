"""How the coupled lives of the fitting change with the step and with the size of the elements."""

import time
from pathlib import Path

import numpy as np

import meshes
import postproc
import sfem
from benchmarks.measuring import heading, row

case = postproc.load_case(Path(__file__).parents[1] / "examples/coupled_fitting/case.toml")
plain = {key: value for key, value in case.values.items() if key != "coupled"}
intact = type(case)(case.path, case.text, plain).run()
solution, length = intact.body.solution, case.values["coupled"]["length"]
section = solution.model.section
halved = solution.model.on_section(meshes.refine(section, section.element_sizes / 2))

runs = {
    "the example": (solution, 0.05),
    "half the step": (solution, 0.025),
    "half the element size": (sfem.solve(halved, solution.loads), 0.05),
}
heading("run", "elements", "steps", "first failed zone", "change", "through the wall", "change", "seconds")
reference = None
for name, (solved, step) in runs.items():
    start, settings = time.perf_counter(), postproc.CoupledSettings(length, step)
    growth = postproc.follow_damage(solved, intact.loading, intact.strengths, intact.assessor.fatigue, settings)
    lives = np.array([growth.first_failure, growth.through_failure])
    reference = lives if reference is None else reference
    pairs = [(f"{life:.4g}", f"{life / base - 1:+.2%}") for life, base in zip(lives, reference, strict=True)]
    seconds = time.perf_counter() - start
    row(name, f"{solved.section.element_count:,}", growth.steps, *pairs[0], *pairs[1], f"{seconds:.0f}")
