import math

import numpy as np
import pytest

import meshes
import sfem
from tests.meshes.outlines import swept_area

DEPTHS = [0.05, 0.1, 0.15, 0.2, 0.22, 0.3]
STEPS = [meshes.Step(30, 30), meshes.Step(20, 200, 2)]


@pytest.mark.parametrize(
    ("section", "on"),
    [
        (meshes.tube(5, 15, 60, regions={"end": {"z": [0, 9]}}), ["outside", "top"]),
        (meshes.tube(0, 15, 60), {"r": 15, "z": [21, 33]}),
        (meshes.shaft(STEPS, regions={"end": {"z": [0, 9]}}), "outside"),
    ],
)
def test_the_body_and_its_groups_are_kept(section, on):
    plain = meshes.conform(section, on)
    layered = meshes.with_layers(section, on, DEPTHS)
    assert layered.element_count < 4 * plain.element_count
    for each in (layered, meshes.refine(layered, layered.element_sizes / 1.3)):
        assert each.volume == pytest.approx(plain.volume)
        assert len(each.surface) == len(each.select_sides(list(each.edges)))
        assert swept_area(each, each.edges["top"]) == pytest.approx(swept_area(plain, plain.edges["top"]))
        for name, members in plain.regions.items():
            assert each.element_volumes[each.regions[name]].sum() == pytest.approx(plain.element_volumes[members].sum())


def test_a_thin_hot_skin_has_its_stress():
    """In a long bar σ_z = E α (mean T − T) / (1 − ν), from Timoshenko and Goodier."""
    section = meshes.with_layers(meshes.shaft([meshes.Step(30, 120)]), "outside", DEPTHS)
    section = meshes.conform(section, {"r": 15, "z": [40, 47]})
    model = sfem.Model(section, sfem.Material(0.7, 0.3, expansion=1), sfem.Support("bottom", "z"))
    response = sfem.solve(model, {"skin": sfem.Temperature("max(0, (r - 14.8) / 0.2)")})["skin"]
    mean = 2 * math.pi * (15 - 0.2 / 3) * 0.1 / (math.pi * 225)
    depths = np.array([0, 0.07, 0.12, 0.25, 3])
    stresses = [response.stress_at(15 - depth, 30, 0)[2] for depth in depths]
    assert stresses == pytest.approx(mean - np.maximum(0, 1 - depths / 0.2), abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("radius", "deepest"), [(0.5, 0.2), (4, 1.5)])
def test_many_uneven_layers_in_a_groove_fold_no_element(radius, deepest):
    section = meshes.grooved_shaft(30, 60, radius, 5)
    depths = deepest * np.random.default_rng(0).uniform(0, 1, 16)
    assert meshes.with_layers(section, ["groove", "outside"], depths).volume == pytest.approx(section.volume, rel=1e-6)
