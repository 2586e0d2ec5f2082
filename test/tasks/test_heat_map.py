"""Heat maps and weakest points."""

import sys

import numpy as np
import pytest
import trimesh
from scenes import G, body, case, cube, on_floor

from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.contact import distance_to_surface
from robustness_ros.errors import QueryError
from robustness_ros.scene import Box, Cylinder, Pose, Sphere
from robustness_ros.tasks import heat_map, weakest_points
from robustness_ros.tasks.geometry.sample_budget import finest_resolution
from robustness_ros.tasks.geometry.surface_samples import sample_surface


@pytest.mark.parametrize("method", METHODS)
def test_the_midline_of_a_tall_box_has_a_closed_form(method):
    steps = []
    (surface,) = heat_map(Analysis(case("tall_box"), method), 11, 0.01, lambda *step: steps.append(step))
    assert steps[-1] == (6 * 11**2,) * 2
    midline = (surface.normals[:, 0] == -1) & (np.abs(surface.vertices[:, 1]) < 1e-9)
    exact = G * np.minimum(0.8, 0.05 / np.maximum(surface.vertices[midline, 2], 1e-9))
    assert (surface.forces[midline] <= exact * (1 + 1e-5)).all()
    assert (surface.forces[midline] >= exact * 0.99).all()
    top = surface.normals[:, 2] == 1
    rim = np.isclose(np.abs(surface.vertices[:, :2]).max(axis=1), 0.05)
    # Pressed on its very rim, a box on springs balances there, and gives at some hundred times its weight.
    assert np.isinf(surface.forces[top & ~(rim & (method == "elastic"))]).all()
    assert (surface.forces[top] > 100 * G).all()


@pytest.mark.parametrize(
    "shape",
    [
        Box((0.1, 0.2, 0.1)),
        Cylinder(0.04, 0.1),
        Sphere(0.05),
        trimesh.creation.annulus(0.02, 0.05, 0.1),
        trimesh.creation.icosphere(4, 0.05),
    ],
)
def test_vertices_lie_on_the_surface_and_faces_point_outward(shape):
    item = body("item", shape, (1, 2, 0.05), (0, 0, 1))
    (surface,) = heat_map(Analysis(on_floor(item), "graph"), 8)
    assert distance_to_surface(item, surface.vertices).max() < 1e-6
    a, b, c = np.moveaxis(surface.vertices[surface.faces], 1, 0)
    assert (np.cross(b - a, c - a) * surface.normals[surface.faces].mean(axis=1)).sum(axis=1).min() > -1e-5
    volume = np.einsum("ij,ij", a - item.position, np.cross(b - a, c - a)) / 6
    assert volume == pytest.approx(body("unit", shape, density=1.0, mass=None).mass_properties.mass, rel=0.1)


def test_a_map_goes_to_zero_while_anything_falls_and_comes_back():
    analysis = Analysis(on_floor(cube("a"), cube("b", (1, 0, 0.05))))
    before = heat_map(analysis, 3)[0].forces
    lifted = analysis.updated(analysis.scene.with_objects(analysis.scene.object("b").moved(Pose((1, 0, 1)))))
    assert before.all()
    assert not any(surface.forces.any() for surface in heat_map(lifted, 3))
    assert (heat_map(lifted.updated(analysis.scene), 3)[0].forces == before).all()


def test_a_bad_resolution():
    with pytest.raises(QueryError, match="resolution"):
        heat_map(Analysis(case("cube")), 1)


def test_too_many_vertices_are_refused_with_the_resolution_that_fits():
    cubes = [cube(f"cube_{k}", (0.2 * k, 0, 0.05)) for k in range(5)]
    with pytest.raises(QueryError, match=r"1,200,000 points.* up to 200\."):  # 5 * 6 * 200**2
        heat_map(Analysis(on_floor(*cubes)), 201)


@pytest.mark.parametrize("shape", [Box((0.1, 0.2, 0.1)), Cylinder(0.04, 0.1), Sphere(0.05)])
def test_the_foreseen_number_of_vertices_is_enough_and_close(shape):
    item = body("item", shape, (0, 0, 0.05))
    analysis = Analysis(on_floor(item))
    count = len(sample_surface(item, 100).vertices)
    assert finest_resolution(analysis, 100, count - 1) < 100
    assert finest_resolution(analysis, 100, round(1.1 * count)) == 100


def test_a_pile_that_is_mapped_in_batches_gets_the_same_forces(monkeypatch):
    whole = heat_map(Analysis(case("table")), 4)
    monkeypatch.setattr(sys.modules[heat_map.__module__], "_BATCH", 1)
    for surface, expected in zip(heat_map(Analysis(case("table")), 4), whole, strict=True):
        assert surface.forces == pytest.approx(expected.forces)


def test_the_weakest_point_of_a_tall_box_is_at_its_top():
    weakest = weakest_points(Analysis(case("tall_box"), "equilibrium"))["box"]
    assert weakest.force == pytest.approx(G * 0.05 / 0.3, rel=0.006)
    assert (weakest.point[2], weakest.direction[2]) == pytest.approx((0.3, 0))
