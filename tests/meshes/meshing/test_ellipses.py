import math

import numpy as np
import pytest

import meshes
import sfem
from meshes import Corner, MeshError

STEEL = sfem.Material(210e3, 0.3)
HEAD = [
    Corner(1000, -1000, "cut"),
    Corner(1010, -1000),
    Corner(1010, 0, center=(0, 0), semi_axes=(1010, 510)),
    Corner(0, 510),
    Corner(0, 500, "in", (0, 0), semi_axes=(1000, 500)),
    Corner(1000, 0, "in"),
]


def dome(**keys):
    """Half a spheroid."""
    return [Corner(0, 0), Corner(20, 0, "dome", (0, 0), semi_axes=(20, 10), **keys), Corner(0, 10)]


def test_a_two_to_one_head_has_its_membrane_stress_and_no_singular_point():
    model = sfem.Model(meshes.mesh_outline(HEAD), STEEL, sfem.Support("cut", "z"))
    solution = sfem.solve(model, {"p": sfem.Pressure("in", 1)})
    assert not solution.singular_points
    # The crown is a sphere with the radius a² / b.
    assert solution["p"].stress_at(0, 505, 0)[:2] == pytest.approx(2000 / (2 * 10), rel=0.01)


def test_a_flat_spheroidal_cavity_has_neubers_stress():
    a, b, nu = 2.0, 1.0, 0.3
    outline = [
        Corner(a, 0, "mirror"),
        (60, 0),
        Corner(60, 60, "top"),
        (0, 60),
        Corner(0, b, center=(0, 0), semi_axes=(a, b)),
    ]
    model = sfem.Model(meshes.mesh_outline(outline), STEEL, sfem.Support("mirror", "z"))
    stress = sfem.solve(model, {"pull": sfem.Pressure("top", -1)})["pull"].stress_at(a, 0, 0)[2]
    # Neuber, Kerbspannungslehre: the axisymmetric cavity in tension, with k = a / ρ.
    k = (a / b) ** 2
    c = math.atan(math.sqrt(k - 1)) / math.sqrt(k - 1)
    above = 2 * k**2 - (1.5 - nu) * k + 1 - nu + (nu - (1.5 + nu) * k) * k * c
    below = k + 1 - nu + (k - 2 + 2 * nu) * k * c - (1 + nu) * k**2 * c**2
    assert stress == pytest.approx(above / below, rel=0.005)


def test_nodes_stay_on_the_ellipse_through_places_and_refinement():
    cap = {"z": [4, 10], "r": [1, 20]}
    section = meshes.conform(meshes.mesh_outline(dome()), cap)
    section = meshes.refine(section, section.element_sizes / 2)
    r, z = section.nodes[section.edges["dome"].ravel()].T
    assert np.hypot(r / 20, z / 10) == pytest.approx(1, abs=3e-5)
    assert section.nodes[section.select_sides(cap), 1].min() == pytest.approx(4)
    assert section.volume == pytest.approx(2 / 3 * math.pi * 400 * 10, rel=1e-5)


def test_a_fillet_touches_the_ellipse_far_from_its_corner():
    section = meshes.mesh_outline(dome(fillet=3))
    t = np.linspace(0, math.pi / 2, 200_001)
    normals = (10 * np.cos(t) + 20j * np.sin(t)) / np.abs(10 * np.cos(t) + 20j * np.sin(t))
    centers = 20 * np.cos(t) + 10j * np.sin(t) - 3 * normals
    center = centers[np.abs(centers.imag - 3).argmin()]
    points = section.nodes[section.surface.ravel()] @ [1, 1j]
    rim = points[(points.real > center.real) & (points.imag < 3)]
    assert len(rim) > 8
    assert np.abs(rim - center) == pytest.approx(3, abs=5e-4)


def test_a_region_may_follow_a_part_of_the_ellipse():
    cap = [Corner(0, 5), Corner(17.3205, 5, center=(0, 0), semi_axes=(20, 10)), Corner(0, 10)]
    section = meshes.mesh_outline(dome(), regions={"cap": cap})
    assert section.element_volumes[section.regions["cap"]].sum() == pytest.approx(math.pi * 4 * 25 * 25 / 3, rel=1e-4)
    assert section.element_count < 2 * meshes.mesh_outline(dome()).element_count


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"semi_axes": [20, 10]}, "corner 2: semi_axes .* needs the center"),
        ({"center": [0, 0], "semi_axes": [10, 20]}, "r = 20, z = 0 is not on that ellipse"),
        ({"center": [0, 0], "semi_axes": [40, 20]}, "is not on that ellipse"),
        ({"center": [0, 0], "semi_axes": [20, 0]}, "must be positive"),
        ({"center": [0, 0], "semi_axes": 20}, "must be .along r, along z."),
    ],
)
def test_bad_ellipses(keys, message):
    with pytest.raises(MeshError, match=message):
        meshes.mesh_outline([(0, 0), {"r": 20, "z": 0, **keys}, (0, 10)])
