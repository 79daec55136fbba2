import math

import numpy as np
import pytest

import meshes
from meshes import Corner, MeshError, mesh_outline
from tests.meshes.outlines import GROOVED_BAR, angles, box, circle, pappus, random_outline, swept_area


def test_a_groove_has_its_nodes_on_the_true_arc_and_well_shaped_graded_elements():
    section = mesh_outline(GROOVED_BAR, size=3)
    assert np.hypot(*(section.nodes[section.select_nodes("groove")] - [12, 0]).T) == pytest.approx(2, rel=1e-12)
    assert section.volume == pytest.approx(pappus([Corner(**corner) for corner in GROOVED_BAR]), rel=1e-7)
    assert angles(section).min() > 20
    assert section.element_sizes.max() <= 3
    assert section.element_sizes[section.locate(10, 0)[0]] < 2 / 12


def test_either_direction_gives_the_same_body():
    corners = box(5, 9, 0, 7)
    assert mesh_outline(corners).volume == pytest.approx(math.pi * 56 * 7) == mesh_outline(corners[::-1]).volume


def test_a_hole_takes_a_torus_away():
    section = mesh_outline(box(5, 15, 0, 10), holes=[circle(10, 5, 2, "duct")])
    assert section.volume == pytest.approx(2000 * math.pi - 2 * math.pi**2 * 10 * 4, rel=1e-6)
    assert swept_area(section, section.edges["duct"]) == pytest.approx(4 * math.pi**2 * 20, rel=1e-3)


def test_a_fillet_is_the_arc_that_one_would_draw():
    rounded = mesh_outline([(0, 0), (10, 0), Corner(10, 10, fillet=3), (0, 10)])
    assert rounded.volume == pytest.approx(
        pappus([Corner(0, 0), Corner(10, 0), Corner(10, 7, center=(7, 7)), Corner(7, 10), Corner(0, 10)]), rel=1e-5
    )


def test_random_outlines_are_meshed_whole_or_refused():
    meshed = 0
    for seed in range(25):
        corners = random_outline(np.random.default_rng(seed))
        try:
            section = mesh_outline(corners)
        except MeshError as error:
            assert "cross" in str(error) or "negative" in str(error)
            continue
        meshed += 1
        assert section.volume == pytest.approx(pappus(corners), rel=1e-4)
    assert meshed > 15


def test_a_long_wall_is_filled_with_quads_that_join_the_triangles():
    section = meshes.fitting()
    assert len(section.quads) and len(section.triangles)
    assert not section.pieces.any()
    assert np.isin(section.surface[:, 2], section.select_sides(["bore", "outside", "top", "bottom"])[:, 2]).all()


@pytest.mark.parametrize("section", [meshes.tube(5, 10, 30), mesh_outline(box(5, 10, 0, 30))])
def test_a_place_gets_element_ends_and_so_its_exact_area(section):
    place = {"r": 10, "z": (7.3, 11.1)}
    fitted = meshes.conform(section, place)
    assert swept_area(fitted, fitted.select_sides(place)) == pytest.approx(20 * math.pi * 3.8)


def test_regions_follow_their_borders():
    section = mesh_outline(box(5, 10, 0, 30), regions={"liner": {"r": (5, 6)}, "insert": circle(8, 15, 1)})
    volumes = {name: section.element_volumes[members].sum() for name, members in section.regions.items()}
    assert volumes == pytest.approx({"liner": 330 * math.pi, "insert": 16 * math.pi**2}, rel=1e-5)


def test_refining_keeps_the_names_and_the_body():
    section = meshes.stepped_shaft(20, 30, 30, 20, 2)
    finer = meshes.refine(section, section.element_sizes / 2)
    assert 3 < finer.element_count / section.element_count < 6
    assert (finer.edges.keys(), finer.volume) == (section.edges.keys(), pytest.approx(section.volume, rel=1e-7))


def test_a_bow_tie_is_refused_by_its_number():
    with pytest.raises(MeshError, match="77"):
        meshes.build_section(box(1, 2, 0, 1), [[[0, 1, 3, 2]]], element_labels=[77])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: mesh_outline([(0, 0), (9, 9), (9, 0), (0, 9)]), "cross.*r = 4.5, z = 4.5"),
        (lambda: mesh_outline(box(-1, 5, 0, 5)), "negative"),
        (lambda: mesh_outline([(0, 0), Corner(9, 0, center=(5, 1)), (9, 9)]), "center"),
        (lambda: mesh_outline([(0, 0), (9, 0), Corner(9, 9, fillet=20), (0, 9)]), "fillet"),
        (lambda: mesh_outline(box(1, 5, 0, 5), holes=[circle(20, 2, 1)]), "hole 1"),
        (lambda: mesh_outline(box(0, 100, 0, 100), size=1e-5), "limit"),
        (lambda: meshes.tube(9, 5, 1), "inner_radius"),
        (lambda: meshes.grooved_shaft(30, 100, 2, 20), "groove_depth"),
    ],
)
def test_bad_geometry_is_named(make, words):
    with pytest.raises(MeshError, match=words):
        make()
