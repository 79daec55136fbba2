"""A stepped, hollow shaft on two bearings against a 3D model in CalculiX (`ccx`): the stress in its fillet.

CalculiX gets half of the shaft, and each bearing as one equation that holds the plain mean of its seat.
"""

import subprocess
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import meshes
import postproc
import sfem
from benchmarks.revolving import Revolved
from meshes import Corner

FORCE = 1000
OUTLINE = [
    *(Corner(3, 0), Corner(10, 0, "left"), Corner(10, 10), Corner(10, 27, "fillet", center=(13, 27)), Corner(13, 30)),
    *(Corner(15, 30), Corner(15, 50, "gear"), Corner(15, 60), Corner(15, 80, "right"), Corner(15, 90), Corner(3, 90)),
]


def ours():
    """The largest principal stress in the fillet, with the default mesh."""
    bearings = [sfem.Support(seat, type="bearing") for seat in ("left", "right")]
    model = sfem.Model(meshes.mesh_outline(OUTLINE), sfem.Material(210e3, 0.3), bearings)
    response = sfem.solve(model, {"gear": sfem.Force("gear", [FORCE, 0, 0])})["gear"]
    return _largest_principal(response.stress(0, response.section.select_nodes("fillet"))[:, 0])


def theirs(folder, divisions=6, sectors=8):
    """The same from CalculiX, with `divisions` elements to the fillet's radius and `sectors` to the half turn."""
    defaults = {"NOTCH_DIVISIONS": divisions, "BORE_DIVISIONS": 1e-4, "OUTER_CORNER_DIVISIONS": 1}
    with mock.patch.multiple("meshes.meshing.sizing", **defaults):
        flat = meshes.mesh_outline(OUTLINE, size=6)
    body, equations = Revolved(flat, sectors, 180), []
    gear, *seats = (body.nodal(flat.edges[name], lambda points: 1.0) for name in ("gear", "left", "right"))
    for areas in seats:
        nodes = sorted(np.flatnonzero(areas), key=lambda node: -areas[node])
        equations += ["*EQUATION", str(len(nodes)), *(f"{node + 1}, 1, {areas[node]:.9e}" for node in nodes)]
    held = [(body.number[[0, -1]], 2), (body.number[0, flat.triangles[0, :1]], 3)]
    (folder / "shaft.inp").write_text(body.deck(held, 1, FORCE / 2 * gear / gear.sum(), equations))
    subprocess.run(["ccx", "shaft"], cwd=folder, check=True, capture_output=True, timeout=300)
    result = postproc.read_stress_file(folder / "shaft.frd", {"gear": "STRESS"})
    x, y, z = result.points.T
    return _largest_principal(result.stress["gear"][(np.hypot(x, y) > 9) & (abs(z - 28.5) < 2)])


def _largest_principal(stress):
    return np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()


if __name__ == "__main__":
    own = ours()
    print(f"Ringlife: {own:.3f}")
    for mesh in [(6, 8), (10, 12)]:
        with tempfile.TemporaryDirectory() as scratch:
            peer = theirs(Path(scratch), *mesh)
        print(
            f"CalculiX, {mesh[0]} to the radius, {2 * mesh[1]} round: {peer:.3f}; Ringlife is {own / peer - 1:+.2%} off"
        )
