"""Convergence, patch and rigid-body tests of the two ring elements."""

import numpy as np
import pytest
from scipy.special import ivp

import meshes
import sfem
from sfem.fields.fourier import evaluate
from sfem.model.rigid_motion import rigid_shapes
from sfem.solver.problem import Problem

STEEL = sfem.Material(2.6, 0.3, expansion=1e-3)  # a shear modulus of 1
ELEMENTS = ["quad", "triangle"]


def potential_stress(n, r, z, theta):
    """The stress 2 ∇∇ψ of the harmonic function ψ = I_n(r) cos z cos nθ, which is in equilibrium."""
    r = np.maximum(r, 1e-5)
    value, slope, bend = (ivp(n, r, order) for order in range(3))
    cos, sin = np.cos(n * theta), np.sin(n * theta)
    parts = [
        bend * np.cos(z) * cos,
        (slope / r - n**2 * value / r**2) * np.cos(z) * cos,
        -value * np.cos(z) * cos,
        -n * (slope / r - value / r**2) * np.cos(z) * sin,
        n * value / r * np.sin(z) * sin,
        -slope * np.sin(z) * cos,
    ]
    return 2 * np.stack(np.broadcast_arrays(*parts), axis=-1)


def tractions_of(stress, hollow):
    faces = {"outside": (1, [0, 3, 5]), "top": (1, [5, 4, 2]), "bottom": (-1, [5, 4, 2])}
    faces |= {"bore": (-1, [0, 3, 5])} if hollow else {}
    return [
        sfem.Traction(face, [lambda r, z, theta, c=c, s=sign: s * stress(r, z, theta)[..., c] for c in components])
        for face, (sign, components) in faces.items()
    ]


@pytest.mark.parametrize("inner", [0.0, 1.0])
@pytest.mark.parametrize("n", [0, 1, 2])
@pytest.mark.parametrize("element", ELEMENTS)
def test_stress_converges_at_the_rate_of_theory(element, n, inner, monkeypatch):
    monkeypatch.setattr("sfem.fields.fourier._SAMPLE_BUDGET", 1)
    divisions, raw, recovered, theta = np.array([12, 18, 27]), [], [], np.array([25.0])
    loads = {"load": tractions_of(lambda *place: potential_stress(n, *place), inner > 0)}
    for count in divisions:
        model = sfem.Model(meshes.tube(inner, inner + 2, 2, divisions=(count, count), element=element), STEEL)
        problem = Problem(model, loads, 4)
        shared, elasticity = problem.discretisation, problem.elasticity(0)
        system = shared.system(elasticity, shared.stiffness(elasticity), [n])
        stress = evaluate(system.solve(problem.forcings["load"], sfem.SolverSettings()).stress, system.harmonics, theta)
        error = stress[:, 0] - potential_stress(n, *shared.quadrature.points.T, np.radians(theta))
        raw.append(np.sqrt(shared.quadrature.weights @ (error**2).sum(axis=1)))
        error = sfem.solve(model, loads)["load"].stress(theta)[:, 0] - potential_stress(
            n, *model.section.nodes.T, np.radians(theta)
        )
        recovered.append(np.sqrt((error**2).mean()))
    assert -np.polyfit(np.log(divisions), np.log(raw), 1)[0] == pytest.approx(2, abs=0.1)
    assert -np.polyfit(np.log(divisions), np.log(recovered), 1)[0] > 2


def distorted(element, inner):
    """A small mesh whose inner corners are moved, so that no element is regular."""
    section = meshes.tube(inner, inner + 3, 3, divisions=(3, 3), element=element)
    nodes = section.nodes + np.random.default_rng(1).uniform(-0.25, 0.25, section.nodes.shape)
    nodes[section.boundary] = section.nodes[section.boundary]
    cells = section.quads[:, :4] if element == "quad" else section.triangles[:, :3]
    return meshes.build_section(nodes, [cells], edges={name: sides[:, :2] for name, sides in section.edges.items()})


@pytest.mark.parametrize("inner", [0.0, 2.0])
@pytest.mark.parametrize("element", ELEMENTS)
def test_patch_of_any_uniform_cartesian_stress(element, inner, monkeypatch):
    """In cylindrical components it takes the harmonics 0, 1 and 2, in both families."""
    monkeypatch.setattr("sfem.fields.fourier._SAMPLE_BUDGET", 1)
    tensor = np.array([[1.0, 4, 6], [4, 2, 5], [6, 5, 3]])

    def stress(r, z, theta):
        cos, sin, zero = np.cos(theta + 0 * r), np.sin(theta + 0 * r), 0 * (theta + r)
        axes = np.stack(
            [np.stack(axis, -1) for axis in ([cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1])], -2
        )
        return (axes @ tensor @ axes.swapaxes(-1, -2))[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]

    section, theta = distorted(element, inner), np.array([0.0, 35.0, 200.0])
    solution = sfem.solve(sfem.Model(section, STEEL), {"load": tractions_of(stress, inner > 0)})
    assert solution.harmonics == [0, 1, 2]
    assert solution["load"].stress(theta) == pytest.approx(stress(section.nodes[:, :1], 0, np.radians(theta)), abs=1e-9)
    assert solution["load"].stress_error.max() < 1e-9


@pytest.mark.parametrize("inner", [0.0, 2.0])
@pytest.mark.parametrize("n", [0, 1])
@pytest.mark.parametrize("element", ELEMENTS)
def test_rigid_motions_cause_no_stress_and_are_the_only_ones(element, n, inner):
    section = distorted(element, inner)
    problem = Problem(sfem.Model(section, STEEL), {}, 1)
    elasticity = problem.elasticity(0)
    for shape in rigid_shapes(section.nodes, n):
        assert np.abs(elasticity.stress(shape[..., None], np.array([n]))).max() < 1e-12
    stiffness = problem.discretisation.stiffness(elasticity)
    matrix = np.zeros((len(section.nodes), len(section.nodes), 3, 3))
    matrix[stiffness.pairs] = stiffness.blocks(n)
    values = np.linalg.eigvalsh(matrix.transpose(0, 2, 1, 3).reshape(3 * len(section.nodes), -1), "L")
    assert np.sum(values < 1e-10 * values.max()) == 2


def test_a_temperature_that_is_linear_in_space_causes_no_stress():
    model = sfem.Model(distorted("triangle", 0.0), STEEL)
    response = sfem.solve(model, {"heat": sfem.Temperature("20 + 3*z + 5*r*sin(theta)")})["heat"]
    assert np.abs(response.stress([0, 70])).max() < 1e-11
    assert np.abs(response.displacement(0)).max() > 0.05
