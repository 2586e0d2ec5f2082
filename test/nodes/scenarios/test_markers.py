"""What RViz gets."""

import numpy as np
from geometry_msgs.msg import PointStamped
from nodes.rig import SERVER, TOWER_MSA, in_namespace, words
from pytest import approx
from scenes import G
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from robustness_ros.drawing.colors import INFINITE_COLOR
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.scene import Pose

LAYERS = {
    "heat_map",
    "fixed_objects",
    "edges",
    "contact_patches",
    "contact_forces",
    "legend",
    "acceleration_envelope",
}


def assert_rviz_accepts(markers):
    assert len({(marker.ns, marker.id) for marker in markers.markers}) == len(markers.markers)
    for marker in (marker for marker in markers.markers if marker.action == Marker.ADD):
        assert marker.header.frame_id == "tray"
        assert np.isfinite(geometry.array([*marker.points, marker.pose.position, marker.scale])).all()
        assert marker.color.a > 0
        if marker.type == Marker.TRIANGLE_LIST:
            assert marker.points and len(marker.points) % 3 == 0
            assert geometry.xyz(marker.scale) == (1, 1, 1)
            assert len(marker.colors) in (0, len(marker.points))
        if marker.type == Marker.TEXT_VIEW_FACING:
            assert 0 < marker.scale.x < marker.scale.z  # the width of a space, and the height
        if marker.type == Marker.LINE_LIST:
            assert marker.points and len(marker.points) % 2 == 0 and marker.scale.x > 0


def test_a_late_subscriber_gets_every_layer(rig):
    def current(markers):
        maps = in_namespace(markers, "heat_map")
        return [round(geometry.array(m.points)[:, 0].max(), 3) for m in maps] == [0.05, 0.35]

    rig.markers(current)
    with Client("rviz", rig.client.node.get_namespace()) as rviz:
        rviz.watch(MarkerArray, "robustness_markers")
        markers = rviz.expect("robustness_markers", current)
    assert_rviz_accepts(markers)
    assert {marker.ns for marker in markers.markers if marker.action == Marker.ADD} == LAYERS
    assert " N" in words(markers, "legend")
    assert float(words(markers, "acceleration_envelope").split()[2]) == approx(TOWER_MSA, rel=0.01)
    assert len(in_namespace(markers, "edges")[-1].points) == 2 * 12

    tower = in_namespace(markers, "heat_map")[0]
    corners = geometry.array(tower.points).reshape(-1, 3, 3)
    colors = np.array([(c.r, c.g, c.b, c.a) for c in tower.colors]).reshape(-1, 3, 4)
    top = (corners[..., 2] > 0.3999).all(axis=1)
    side = (corners[..., 0] < -0.0499).all(axis=1)
    assert np.isclose(colors[top], INFINITE_COLOR, atol=1e-6).all(axis=2).any()
    heights = corners[side][..., 2]
    brightness = colors[side][..., :3].sum(axis=2)
    assert brightness[heights > 0.39].max() < brightness[heights < 0.01].min()  # the weak are dark


def test_the_colour_scale_can_be_fixed(rig):
    rig.set(SERVER, heat_map_low=1.0, heat_map_high=16.0)
    rig.markers(lambda markers: words(markers, "legend") == "1 N 2 N 4 N 8 N 16 N no limit")


def test_a_click_shows_the_force_and_what_would_move_until_the_scene_changes(rig):
    publisher = rig.client.node.create_publisher(PointStamped, "clicked_point", 1)
    wait_for(publisher.get_subscription_count, "the server's subscription")

    def click(place, wanted):
        def shown():
            publisher.publish(PointStamped(header=Header(frame_id="tower"), point=geometry.point(place)))
            try:
                return rig.client.expect("answer_markers", wanted, timeout=3.0)
            except TimeoutError:  # the topic is volatile, and the server may not have found us yet
                return None

        return wait_for(shown, "the click's markers")

    markers = click((-0.052, 0, 0.1), lambda markers: in_namespace(markers, "click"))
    assert_rviz_accepts(markers)
    assert float(words(markers, "click").split()[0]) == approx(G * 0.05 / 0.3, rel=0.01)
    assert "tower" in words(markers, "click")
    assert geometry.xyz(in_namespace(markers, "click")[0].points[1]) == approx((-0.05, 0, 0.3))
    assert geometry.array(in_namespace(markers, "click_moving")[0].points)[:, 2].max() == approx(0.4)

    click((0, 0, 3), lambda markers: "no object" in words(markers))
    rig.tf.move("cube", Pose((0.35, 0, 0.05)))
    rig.markers(lambda markers: not markers.markers, "answer_markers")
