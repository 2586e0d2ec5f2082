"""Changing the scene at run time."""

import math
from dataclasses import asdict

from nodes.rig import CUBE_SIDE, LIMITS, OK, SERVER, TOWER_MSA, TRACKER, X, box_message, in_namespace
from pytest import approx
from rcl_interfaces.srv import DescribeParameters
from scenes import G
from shape_msgs.msg import Mesh, MeshTriangle, SolidPrimitive

from robustness_ros.msg import FrictionPair, SceneObject, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.settings import LimitsSettings, ServerSettings, TrackerSettings
from robustness_ros.scene import Box, Pose, triangulate


def names(graph):
    return [item.name for item in graph.objects]


def applied(rig, **changes):
    answer = rig.update(**changes)
    assert (answer.status.code, answer.scene_status.code) == (OK, OK), answer
    limits = rig.settle(after=answer.revision - 1)
    assert limits.revision == answer.revision
    return limits


def test_a_picked_object_leaves_the_scene_and_its_markers_go(rig):
    rig.markers(lambda markers: len(in_namespace(markers, "heat_map")) == 2)
    rig.tf.move("tower", Pose((0, 0, 0.5)))
    rig.expect_failure(Status.UNSTABLE, "tower")
    assert applied(rig, remove=["tower"]).magnitudes[0] == approx(0.5 * G, rel=0.01)
    markers = rig.markers(lambda markers: len(in_namespace(markers, "heat_map")) == 1)
    assert not in_namespace(markers, "status")
    assert rig.query(objects=["tower"]).status.code == Status.BAD_REQUEST


def test_add_replace_fix_and_release(rig):
    bottle = SceneObject(
        name="bottle",
        mass=0.5,
        primitives=[SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[0.3, 0.03])],
        pose=geometry.pose_message(Pose((0, 0, 0.2))),
    )
    assert applied(rig, frame="cube", add=[bottle]).horizontal_limit == approx(G * 0.03 / 0.15, rel=0.03)
    assert geometry.xyz(rig.graph(lambda graph: len(graph.objects) == 4).objects[3].pose.position) == approx(
        (0.3, 0, 0.25)
    )

    vertices, faces = triangulate(Box((0.1, 0.1, 0.1)))
    triangles = [MeshTriangle(vertex_indices=face) for face in faces.tolist()]
    meshed = SceneObject(
        name="cube",
        density=4000.0,
        meshes=[Mesh(vertices=geometry.points(vertices), triangles=triangles)],
        pose=geometry.pose_message(Pose((0.3, 0, 0.05))),
    )
    applied(
        rig,
        remove=["bottle"],
        add=[meshed],
        friction_pairs=[FrictionPair(first="cube", second="tray", friction=0.3)],
    )
    assert rig.force([CUBE_SIDE], [X]) == approx(0.3 * 4.0 * G, rel=0.01)

    assert applied(rig, fix=["tower"]).magnitudes[0] == approx(0.3 * G, rel=0.01)
    assert rig.force() == math.inf
    assert applied(rig, release=["tower"]).magnitudes[0] == approx(TOWER_MSA, rel=0.01)


def test_an_empty_tray_is_limited_only_by_the_cap(rig):
    limits = applied(rig, remove=["tower", "cube"])
    assert list(limits.magnitudes) == approx([30.0] * 100)
    rig.markers(lambda markers: in_namespace(markers, "fixed_objects") and len(markers.markers) == 2)


def test_a_bad_update_changes_nothing(rig):
    before = rig.revision
    good = box_message("good", (0.1, 0.1, 0.1), (-0.3, 0, 0.05), mass=1.0)
    cone = SolidPrimitive(type=SolidPrimitive.CONE, dimensions=[0.1, 0.1])
    broken = Mesh(vertices=geometry.points([(0, 0, 0)]), triangles=[MeshTriangle(vertex_indices=[0, 1, 2])])
    bad = [
        ({"add": [good], "remove": ["ghost"]}, "ghost"),
        ({"add": [good, box_message("flat", (0.1, 0.1, 0), mass=1.0)], "remove": ["cube"]}, "flat"),
        ({"add": [box_message("light", (0.1, 0.1, 0.1))]}, "mass"),
        ({"add": [box_message("odd", (0.1, 0.1, 0.1), mass=math.nan)]}, "mass"),
        ({"add": [box_message("slick", (0.1, 0.1, 0.1), mass=1.0, friction=-0.5)]}, "friction"),
        ({"add": [box_message("short", (0.1, 0.1), mass=1.0)]}, "dimensions"),
        ({"add": [good, good]}, "repeated"),
        ({"add": [SceneObject(name="void", mass=1.0)]}, "no shape"),
        ({"add": [SceneObject(name="cone", mass=1.0, primitives=[cone])]}, "as a mesh"),
        ({"add": [SceneObject(name="torn", mass=1.0, meshes=[broken])]}, "torn"),
        ({"add": [good], "frame": "nowhere"}, "nowhere"),
        ({"add": [good], "release": ["tray"]}, "mass"),
        ({"fix": ["cube"], "release": ["cube"]}, "both"),
        ({"friction_pairs": [FrictionPair(first="cube", second="ghost", friction=0.1)]}, "ghost"),
    ]
    for changes, cause in bad:
        answer = rig.update(**changes)
        assert answer.status.code == Status.BAD_REQUEST, (cause, answer.status)
        assert cause in answer.status.message
    assert rig.revision == before
    revision = rig.update().revision
    assert names(rig.graph(lambda graph: graph.revision >= revision)) == ["tray", "tower", "cube"]


def test_every_parameter_is_described_and_each_number_has_a_range(rig):
    for node, kind in ((TRACKER, TrackerSettings), (SERVER, ServerSettings), (LIMITS, LimitsSettings)):
        defaults = asdict(kind())
        request = DescribeParameters.Request(names=list(defaults))
        descriptors = rig.call(DescribeParameters, f"{node}/describe_parameters", request).descriptors
        for descriptor, default in zip(descriptors, defaults.values(), strict=True):
            ranges = [*descriptor.floating_point_range, *descriptor.integer_range]
            assert descriptor.description
            assert len(ranges) == (type(default) in (int, float))
            assert all(found.from_value <= default <= found.to_value for found in ranges)


def test_bad_parameters_are_refused_and_the_scene_stays(rig):
    before = rig.revision
    (rig.folder / "bad.yaml").write_text("version: 1\nobjects:\n- {name: a, mas: 1, box: [1, 1, 1]}\n")
    bad = [
        ({"scene_file": str(rig.folder / "absent.yaml")}, "absent.yaml"),
        ({"scene_file": str(rig.folder / "bad.yaml")}, "mas"),
        ({"method": "magic"}, "magic"),
        ({"pose_timeout": math.nan}, "pose_timeout"),
        ({"pose_timeout": "soon"}, "pose_timeout"),
        ({"friction_scale": 2}, "friction_scale"),
        ({"tracking_rate": 0.0}, "tracking_rate"),
        ({"state_file": "elsewhere"}, "read-only"),
    ]
    for values, cause in bad:
        result = rig.try_set(TRACKER, **values)
        assert not result.successful
        assert cause in result.reason
    rig.set(TRACKER, pose_timeout=7)  # a whole number does for a float
    assert rig.settle().revision == before
