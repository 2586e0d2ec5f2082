"""Closest points, against trying every triangle."""

import manifold3d
import numpy as np
import pytest
import trimesh
from scenes import G, body

from robustness_ros.analysis import Analysis
from robustness_ros.contact.surface import Surface, surface_of
from robustness_ros.scene import Box, Cylinder, Mesh, Scene, triangulate


def shelf(sides):
    """Two metres long, with its top at z = 0, and a bolt hole at the origin: long slivers beside tiny triangles."""
    hole = manifold3d.Manifold.cylinder(1, 0.004, 0.004, sides, True)
    mesh = (manifold3d.Manifold.cube((2, 0.6, 0.02)).translate((-0.3, -0.1, -0.02)) - hole).to_mesh64()
    return Mesh(mesh.vert_properties, mesh.tri_verts)


@pytest.mark.parametrize("sides", [16, 200])
def test_closest_points_are_exact_beside_a_small_hole(sides):
    mesh = shelf(sides)
    points = np.random.default_rng(0).normal(size=(60, 3)) * 0.015
    _, expected, _ = trimesh.proximity.closest_point_naive(
        trimesh.Trimesh(mesh.vertices * 1e3, mesh.faces), points * 1e3
    )
    inside = (np.abs(points[:, 2] + 0.01) < 0.01) & (np.hypot(*points[:, :2].T) > 0.004)
    assert surface_of(mesh).closest(points)[2] == pytest.approx(
        np.where(inside, -1e-3, 1e-3) * expected, abs=1e-9
    )


@pytest.mark.parametrize("sides", [16, 200])
def test_a_cube_beside_a_bolt_hole_overlaps_nothing(sides):
    scene = Scene([body("shelf", shelf(sides), fixed=True), body("cube", (0.04,) * 3, (0.03, 0, 0.02))])
    assert Analysis(scene).max_acceleration([1, 0, 0]) == pytest.approx(0.5 * G, rel=0.01)


@pytest.mark.parametrize("shape", [Box((0.1, 2, 0.03)), Cylinder(0.02, 0.3)])
def test_a_stretched_primitive_equals_one_built_from_its_triangles(shape):
    stretched = surface_of(shape)
    built = Surface(*triangulate(shape))
    for name in ("vertices", "triangles", "areas", "normals", "bounds", "size", "bends", "facet_centers"):
        assert getattr(stretched, name) == pytest.approx(getattr(built, name), abs=1e-9)
    assert stretched.arrays.planes == pytest.approx(built.arrays.planes, abs=1e-12)
