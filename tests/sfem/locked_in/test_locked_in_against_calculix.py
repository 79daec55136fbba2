import shutil

import numpy as np
import pytest

import meshes
import sfem

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")


@pytest.mark.parametrize(("pull", "hardening", "yields_back"), [(360, 0, True), (300, 10e3, False)])
def test_the_stress_left_in_a_notched_bar(tmp_path, pull, hardening, yields_back):
    from benchmarks.locked_in import difference, their_overload

    notch = [meshes.Corner(8, 0, center=(10, 0)), (10, 2), meshes.Corner(10, 12, "top"), (0, 12)]
    section = meshes.mesh_outline([meshes.Corner(0, 0, "bottom"), *notch], size=3)
    steel = sfem.Material(210e3, 0.3, yield_strength=500, hardening=hardening)
    model = sfem.Model(section, steel, sfem.Support("bottom", ["z"]))
    solution = sfem.solve(model, {"pull": sfem.Pressure("top", -1), "left": sfem.Overload("pull", pull)})
    theirs, _ = their_overload(tmp_path, solution.model, "top", -pull, 0.2)
    assert solution.plastic_zones["left"].yields_on_release == yields_back
    assert theirs[:, 2].min() < -400
    assert difference(solution, "left", theirs) < 0.03


def test_a_short_hub_on_a_long_shaft(tmp_path):
    from benchmarks.locked_in import difference, their_fit

    outline = [(0, 0), (25, 0), (25, 50), (50, 50), (50, 100), (25, 100), (25, 150), (0, 150)]
    section = meshes.mesh_outline(outline, regions={"shaft": {"r": (0, 25)}, "hub": {"r": (25, 50)}})
    model = sfem.Model(section, sfem.Material(210e3, 0.3))
    solution = sfem.solve(model, {"fit": sfem.PressFit(["shaft", "hub"], 0.05)})
    theirs, _ = their_fit(tmp_path, solution, 0.05)
    assert np.abs(theirs).max() > 130
    assert difference(solution, "fit", theirs) < 0.03
