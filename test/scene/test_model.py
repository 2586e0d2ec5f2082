import dataclasses
import pickle

import numpy as np
import pytest
from mesh_samples import block, signed_volume

from robustness_ros.errors import QueryError
from robustness_ros.scene import (
    Box,
    Cylinder,
    FrictionPair,
    Mesh,
    Part,
    Parts,
    Pose,
    Scene,
    SceneError,
    SceneObject,
    Sphere,
    leaves,
    triangulate,
)

CUBE = Box((1, 1, 1))


def sample():
    objects = [
        SceneObject("tray", CUBE, fixed=True, friction=0.8),
        SceneObject("mug", Mesh(*block()), mass=1, position=np.array([0, 0, 1])),
        SceneObject("ball", Parts([Part(Sphere(1))]), density=np.float32(2), friction=0.2),
    ]
    return Scene(objects, friction_pairs=[FrictionPair(["ball", "tray"], 0.9)])


def test_scenes_are_frozen_values():
    copy = pickle.loads(pickle.dumps(sample()))
    assert copy == sample() and hash(copy) == hash(sample())
    assert copy != dataclasses.replace(copy, friction=0.4)
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.objects[0].mass = 2
    with pytest.raises(ValueError, match="read-only"):
        copy.object("mug").shape.vertices[0] = 0


def test_a_pair_uses_its_own_friction_or_else_the_lower():
    scene = sample()
    assert scene.friction_between("tray", "ball") == 0.9
    assert scene.friction_between("tray", "mug") == 0.5
    assert scene.friction_between("mug", "ball") == 0.2


def test_objects_are_added_replaced_and_removed():
    moved = sample().object("mug").moved(Pose((1, 2, 3)))
    assert moved == dataclasses.replace(sample().object("mug"), position=(1, 2, 3))
    scene = sample().with_objects(SceneObject("new", CUBE, mass=1), moved)
    assert scene.names == ("tray", "mug", "ball", "new")
    assert scene.object("mug").pose == Pose((1, 2, 3))
    assert scene.without("ball").friction_pairs == ()
    with pytest.raises(QueryError, match="did you mean 'mug'"):
        scene.without("Mugg")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Box((1, 1)), "3 numbers"),
        (lambda: Box(1), "list of 3"),
        (lambda: Sphere("1"), "must be a number"),
        (lambda: Cylinder(1, 10**400), "smaller than"),
        (lambda: Parts([CUBE]), "one or more parts"),
        (lambda: SceneObject("a", "box", mass=1), "object 'a': shape"),
        (lambda: SceneObject("a", CUBE, mass=True), "mass must be a number"),
        (lambda: SceneObject("a", CUBE, fixed="no"), "true or false"),
        (lambda: SceneObject("a\x1b[2J", CUBE, mass=1), "control characters"),
        (lambda: Scene([CUBE]), "list of SceneObject"),
        (lambda: Scene([], gravity=(0, 0, 0)), "gravity"),
        (lambda: FrictionPair("ab", 0.1), "objects"),
    ],
)
def test_bad_values_are_refused_on_construction(build, cause):
    with pytest.raises(SceneError, match=cause):
        build()


def test_nested_parts_flatten_with_their_poses_composed():
    inner = Parts([Part(CUBE, Pose((1, 0, 0)))])
    (leaf,) = leaves(Parts([Part(inner, Pose.from_rpy((0, 0, 5), (0, 0, np.pi / 2)))]))
    assert leaf.shape == CUBE
    assert leaf.pose.position == pytest.approx((0, 1, 5))


@pytest.mark.parametrize("size", [1e-6, 1.0, 1e3])
def test_triangulations_are_closed_outward_and_inscribed(size):
    prism = 12 / 2 * np.sin(2 * np.pi / 12) * size**2 * 2 * size
    assert signed_volume(*triangulate(Cylinder(size, 2 * size), 12)) / prism == pytest.approx(1)
    assert signed_volume(*triangulate(Box((size, size, 2 * size)))) / size**3 == pytest.approx(2)
    assert 0.99 < signed_volume(*triangulate(Sphere(size))) / (4 / 3 * np.pi * size**3) < 1
    assert Mesh(*triangulate(Sphere(size), 8)).closed
