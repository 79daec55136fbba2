"""Overloads and press fits against CalculiX (`ccx`) on the same axisymmetric mesh: the stress left, and CPU time.

CalculiX starts with four increments. Only its solver is timed, on one core, as Ringlife is. It gets
isotropic hardening, which all but equals the kinematic kind unless a hardened place yields back on release.
"""

import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import meshes
import sfem
from benchmarks.measuring import heading, row
from sfem.model.singularities import near_singularities


def _deck(section, material):
    lines = ["*NODE, NSET=NALL", *(f"{n}, {r:.12g}, {z:.12g}" for n, (r, z) in enumerate(section.nodes, 1))]
    for _, cells, first in section.blocks:
        lines.append(f"*ELEMENT, TYPE={'CAX6' if cells.shape[1] == 6 else 'CAX8R'}, ELSET=EALL")
        lines += [", ".join(map(str, [number, *cell])) for number, cell in enumerate(cells + 1, first + 1)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{material.young}, {material.poisson}"]
    if strength := material.yield_strength:
        lines += ["*PLASTIC", f"{strength}, 0", f"{strength + material.hardening}, 1"]
    return [*lines, "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL"]


def _solved(folder, lines, count):
    """The last stress (count, 6) at the nodes, in Ringlife's order, and the seconds of CPU."""
    (folder / "part.inp").write_text("\n".join([*lines, "*EL FILE, OUTPUT=2D, FREQUENCY=1000", "S", "*END STEP", ""]))
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(["ccx", "part"], cwd=folder, check=True, capture_output=True, timeout=1500)
    seconds, stress = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, np.full((count, 6), np.nan)
    for line in (folder / "part.frd").read_text().rpartition(" -4  STRESS")[2].partition("\n -3")[0].splitlines():
        if line.startswith(" -1"):
            stress[int(line[3:13]) - 1] = [float(line[start : start + 12]) for start in range(13, 85, 12)]
    return stress[:, [0, 2, 1, 5, 4, 3]], seconds


def their_overload(folder, model, on, pressure, first_increment):
    """After a `pressure` on an edge, with the bottom held in z."""
    section, middles = model.section, model.section.edges[on][:, 2]
    faces = [
        (first + element + 1, side + 1)
        for kind, cells, first in section.blocks
        for element, side in np.argwhere(np.isin(cells[:, kind.sides[:, 2]], middles))
    ]
    lines = [*_deck(section, model.materials[0]), "*BOUNDARY"]
    lines += [f"{node + 1}, 2, 2" for node in section.select_nodes("bottom")]
    lines += [f"{node + 1}, 1, 1" for node in np.flatnonzero(section.nodes[:, 0] == 0)]
    for value, increment in ((pressure, first_increment), (0, 1)):
        lines += ["*STEP, INC=1000", "*STATIC", f"{increment}, 1, 1e-4, {increment}", "*DLOAD"]
        lines += [*(f"{element}, P{side}, {value}" for element, side in faces), "*END STEP"]
    return _solved(folder, lines[:-1], len(section.nodes))


def their_fit(folder, solution, interference):
    """With an equation for the radial gap at each pair of nodes, which a further node's displacement opens."""
    section, (fit,) = solution.section, solution.fits.values()
    count, middle = len(section.nodes), len(fit.inner) // 2
    lines = [*_deck(section, solution.model.materials[0]), "*NODE", f"{count + 1}, 0, 0", "*EQUATION"]
    for inner, outer in zip(fit.inner + 1, fit.outer + 1, strict=True):
        lines += ["3", f"{outer}, 1, 1, {inner}, 1, -1, {count + 1}, 1, -1"]
    lines += ["*BOUNDARY", f"{fit.inner[middle] + 1}, 2, 2", f"{fit.outer[middle] + 1}, 2, 2"]
    lines += [f"{node + 1}, 1, 1" for node in np.flatnonzero(section.nodes[:, 0] == 0)]
    return _solved(folder, [*lines, "*STEP", "*STATIC", "*BOUNDARY", f"{count + 1}, 1, 1, {interference / 2}"], count)


def difference(solution, name, theirs):
    """The largest in any component, as a share of the peak, away from singular points."""
    sound = ~near_singularities(solution.section.nodes, solution.singular_points, 3)
    return np.abs(solution[name].stress(0)[:, 0] - theirs)[sound].max() / np.abs(theirs[sound]).max()


def _cpu_time(work, repeats=3):
    times = []
    for _ in range(repeats):
        start, result = time.process_time(), work()
        times.append(time.process_time() - start)
    return min(times), result


def main(folder):
    steel = sfem.Material(203e3, 0.3, yield_strength=1045, hardening=2000)
    model = sfem.Model(meshes.fitting(), steel, sfem.Support("bottom", ["z"]))
    loads = {"pressure": sfem.Pressure("bore", 245.2)}
    elastic, _ = _cpu_time(lambda: sfem.solve(model, loads))
    ours, solution = _cpu_time(lambda: sfem.solve(model, loads | {"left": sfem.Overload("pressure", 3.1)}))
    theirs, peer = their_overload(folder, solution.model, "bore", 3.1 * 245.2, 0.25)
    heading(f"the fitting, {model.section.element_count:,} elements", "seconds", "over the elastic solution")
    for name, seconds in (("elastic", elastic), ("overload to 3.1", ours), ("the same in CalculiX", peer)):
        row(name, f"{seconds:.2f}", f"{seconds / elastic:.1f}×")
    print(f"\nThe stresses left differ by at most {difference(solution, 'left', theirs):.1%} of their peak.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
