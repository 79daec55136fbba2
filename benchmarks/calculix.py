"""The grooved bar in bending against CalculiX (`ccx`) with quadratic 3D elements: time, and life from its .frd.

CalculiX gets the coarsest of a series of graded meshes that gives Kt within 1%: on a quarter of the bar, by
symmetry, and on the whole of it, as Ringlife does. A fine mesh then checks the life.
Only its solver is timed, on all cores.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import meshes
import postproc
import sfem
from benchmarks.measuring import best_time, heading, row
from benchmarks.revolving import Revolved
from meshes import Corner

KT, MOMENT = 2.044, np.pi * 250
CASE = f"""
geometry = {{ shape = "grooved_shaft", diameter = 30, length = 120, groove_radius = 2, groove_depth = 5 }}
material = {{ young = 210e3, poisson = 0.3 }}
support = [{{ on = "bottom", fix = ["r", "theta", "z"] }}]
load = [{{ name = "bending", type = "moment", on = "top", value = [0, {MOMENT}, 0] }}]
"""


def ours():
    model = sfem.Model(
        meshes.grooved_shaft(30, 120, 2, 5), sfem.Material(210e3, 0.3), sfem.Support("bottom", ["r", "theta", "z"])
    )
    return sfem.solve(model, {"bending": sfem.Moment("top", [0, MOMENT, 0])})


def section(divisions, half):
    """The default mesh, with `divisions` elements to the groove's radius.

    A fine bore keeps the wedges off the axis, and its taper keeps the mesher to triangles.
    """
    upper = [Corner(10, 0, center=(12, 0)), Corner(12, 2), Corner(15, 2), Corner(15, 60, "top"), Corner(0.31, 60)]
    lower = [Corner(0.29, -60, "bottom"), Corner(15, -60), Corner(15, -2), Corner(12, -2, center=(12, 0))]
    defaults = {"NOTCH_DIVISIONS": divisions, "BORE_DIVISIONS": 1e-4, "OUTER_CORNER_DIVISIONS": 1}
    with mock.patch.multiple("meshes.meshing.sizing", **defaults):
        return meshes.mesh_outline([*([Corner(0.3, 0, "bottom")] if half else lower), *upper], size=7)


def deck(flat, sectors, turn):
    """15-node wedges from the section, revolved by `turn` degrees, with the end face bent by a linear pressure."""
    body = Revolved(flat, sectors, turn)
    forces = body.nodal(flat.edges["top"], lambda points: -MOMENT / (np.pi * 15**4 / 4) * points[..., 0])
    bottom = body.number[:, flat.select_nodes("bottom")]
    held = [(bottom, 3), (bottom[:, :1], 1)]
    held += [(body.number[[0, -1]], 2)] if turn < 360 else [(bottom, 1), (bottom, 2)]
    return body.deck(held, 3, forces), 3 * len(body.used)


def solve_with_calculix(folder, divisions, sectors, quarter):
    """Seconds, unknowns and the stresses."""
    text, unknowns = deck(section(divisions, quarter), sectors * (1 if quarter else 2), 180 if quarter else 360)
    (folder / "bar.inp").write_text(text)
    environment = os.environ | {"OMP_NUM_THREADS": str(os.cpu_count())}
    seconds, _ = best_time(
        lambda: subprocess.run(
            ["ccx", "bar"], cwd=folder, env=environment, check=True, capture_output=True, timeout=120
        ),
        1,
    )
    return seconds, unknowns, postproc.read_stress_file(folder / "bar.frd", {"bending": "STRESS"})


def hot_spot(stresses):
    loading = postproc.Cycle({"bending": postproc.Wave(amplitude=120)})
    return postproc.analyse(stresses, loading, postproc.SNCurve(5, 200, 1e6)).critical


def main(folder):
    (folder / "case.toml").write_text(CASE)
    command = [Path(sys.executable).with_name("ringlife"), "run", folder / "case.toml", "-o", folder, "--no-report"]
    whole, _ = best_time(lambda: subprocess.run(command, check=True, capture_output=True))
    seconds, solution = best_time(ours, 5)
    spot = hot_spot(solution)
    print(f"Ringlife: {solution.unknowns:,} unknowns, {seconds:.3f} s with meshing, {whole:.2f} s as a command")
    low, high = spot.life_range
    print(f"Kt {spot.amplitude / 120:.4f}; life {spot.life:,.0f}, from {low:,.0f} to {high:,.0f}")
    heading("CalculiX model", "unknowns", "Kt error", "life", "seconds", "ratio in process", "ratio as a command")

    def compared(divisions, sectors, quarter):
        peer, unknowns, stresses = solve_with_calculix(folder, divisions, sectors, quarter)
        found = hot_spot(stresses)
        error = found.amplitude / 120 / KT - 1
        name = f"{'a quarter' if quarter else 'the whole bar'}, {divisions} to the radius, {2 * sectors} round"
        ratios = f"{peer / seconds:.0f}×", f"{peer / whole:.1f}×"
        row(name, f"{unknowns:,}", f"{error:+.2%}", f"{found.life:,.0f}", f"{peer:.1f}", *ratios)
        return abs(error) <= 0.01

    coarsest = next(mesh for mesh in [(4, 6), (4, 7), (4, 8), (4, 10), (6, 12), (8, 16)] if compared(*mesh, True))
    compared(*coarsest, False)
    compared(10, 16, True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
