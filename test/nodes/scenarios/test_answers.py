"""Force queries, against closed forms."""

import math

import numpy as np
from nodes.rig import (
    CUBE_SIDE,
    CUBE_SIDE_FORCE,
    LIMITS,
    OK,
    SERVER,
    TOWER_MSA,
    TOWER_TOP,
    TOWER_TOP_FORCE,
    TRACKER,
    X,
    query_request,
)
from pytest import approx
from scenes import G, case
from std_msgs.msg import Header

from robustness_ros.msg import Load, Robustness, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.geometry import point, vector, xyz
from robustness_ros.scene import Pose
from robustness_ros.srv import QueryLoads, QueryRobustness, WeakestPoints


def test_the_graph_carries_patches_and_forces_that_hold_each_weight(rig):
    graph = rig.graph(lambda graph: graph.status.code == OK)
    assert graph.header.frame_id == "tray"
    assert [item.name for item in graph.objects] == ["tray", "tower", "cube"]
    for name, mass in (("tower", 1.0), ("cube", 2.0)):
        (patch,) = [found for found in graph.interfaces if name in (found.first, found.second)]
        sign = 1 if patch.first == name else -1
        assert np.ptp(geometry.array(patch.points), axis=0) == approx([0.1, 0.1, 0], abs=1e-6)
        assert sign * geometry.array(patch.normals) == approx(np.array([[0, 0, 1]] * len(patch.points)))
        assert sign * geometry.array(patch.forces).sum(axis=0) == approx([0, 0, mass * G], abs=1e-3)
        assert patch.friction == 0.5


def test_a_query_gives_each_force_and_what_gives_way(rig):
    points = [TOWER_TOP, CUBE_SIDE, (0.3, 0, 0.1)]
    directions = [X, (7, 0, 0), (0, 0, -1)]
    for objects in ([], ["tower", "cube", "cube"]):
        answer = rig.query(points, directions, objects=objects)
        assert (answer.status.code, answer.revision) == (OK, rig.revision)
        assert [r.force for r in answer.results] == approx(
            [TOWER_TOP_FORCE, CUBE_SIDE_FORCE, math.inf], rel=0.01
        )
        assert [r.mode for r in answer.results] == [Robustness.TOPPLE, Robustness.SLIDE, Robustness.NONE]
        assert [r.moving for r in answer.results] == [["tower"], ["cube"], []]
    (tipping,) = answer.results[0].motions
    assert xyz(tipping.axis_direction) == approx([0, 1, 0], abs=1e-2)
    assert (tipping.axis_point.x, tipping.axis_point.z) == approx((0.05, 0), abs=2e-3)


def test_a_large_batch_on_one_object(rig):
    heights = np.linspace(0.01, 0.4, 500)
    answer = rig.query([(-0.05, 0, z) for z in heights], [X] * len(heights), objects=["tower"])
    forces = np.array([r.force for r in answer.results])
    exact = np.minimum(0.5 * G, 0.05 * G / heights)
    assert (forces <= exact * (1 + 1e-6)).all()
    assert forces == approx(exact, rel=0.006)


def test_a_query_in_another_frame_is_answered_in_that_frame(rig):
    camera = Pose.from_rpy((1, 2, 0.5), (0.3, -0.2, 1.0))
    rig.tf.links = {**rig.tf.links, "camera": ("tray", camera)}
    back = camera.inverse()
    answer = rig.query_until(OK, [back.apply(TOWER_TOP)], [back.rotation @ X], frame="/camera")
    (result,) = answer.results
    assert result.force == approx(TOWER_TOP_FORCE, rel=0.01)
    assert camera.rotation @ xyz(result.motions[0].axis_direction) == approx([0, 1, 0], abs=1e-2)
    assert camera.apply(xyz(result.motions[0].center)) == approx([0, 0, 0.2], abs=1e-6)


def test_a_point_in_an_objects_frame_stays_on_it_while_tf_is_ahead(rig):
    rig.set(TRACKER, position_threshold=1.0)
    rig.tf.links = {**rig.tf.links, "tower": ("tray", Pose((0, 0.3, 0.2))), "witness": ("tray", Pose())}
    rig.query_until(OK, frame="witness")
    assert rig.force([(-0.05, 0, 0.2)], frame="tower") == approx(TOWER_TOP_FORCE, rel=0.01)
    rig.tf.move("tower", Pose((0, 0, 0.2)))


def test_the_method_comes_from_the_request_or_else_the_parameter(rig):
    rig.load(case("table"))
    push = [(-0.2, 0, 0.21)], [X]
    rocking = rig.force(*push)
    # Virtual work: the legs turn by a, the slab moves 0.2 a and rises 0.04 a, each leg's centre rises 0.02 a.
    assert rocking == approx((1.0 * 0.04 + 2 * 0.5 * 0.02) * G / 0.2, rel=0.01)
    sliding = rig.force(*push, method="graph")
    assert sliding == approx(0.5 * 1.0 * G, rel=0.01)
    rig.set(SERVER, method="graph")
    assert rig.force(*push) == approx(sliding)
    assert rig.limits(lambda limits: True).magnitudes[0] == approx(1.962, rel=0.01)
    rig.set(LIMITS, method="graph")
    assert rig.limits(lambda limits: limits.magnitudes[0] > 2.5).magnitudes[0] == approx(0.5 * G, rel=0.01)


def test_the_trackers_margins_reach_every_answer(rig):
    before = rig.revision
    rig.set(TRACKER, friction_scale=0.8, patch_inset=0.01)
    limits = rig.settle(after=before)
    assert limits.magnitudes[0] == approx(TOWER_MSA * 0.8, rel=0.01)
    assert rig.force() == approx(TOWER_TOP_FORCE * 0.8, rel=0.01)
    assert rig.force([CUBE_SIDE], [X]) == approx(CUBE_SIDE_FORCE * 0.8, rel=0.01)
    rig.set(TRACKER, fixed_above_mass=1.5)
    rig.settle(after=limits.revision)
    assert rig.force([CUBE_SIDE], [X]) == math.inf


def test_several_forces_a_torque_and_a_standing_load(rig):
    def factor(loads, standing=()):
        answer = rig.call(QueryLoads, "query_loads", QueryLoads.Request(loads=loads, standing=list(standing)))
        assert answer.status.code == OK, answer.status
        return answer.factor, answer.mode, answer.moving

    pushes = [Load(object="tower", force=vector(X), point=[point((-0.05, 0, z))]) for z in (0.4, 0.2)]
    assert factor(pushes) == (approx(0.05 * G / 0.6, rel=0.01), Robustness.TOPPLE, ["tower"])
    twist = Load(object="tower", torque=vector((0, 1, 0)))
    assert factor([twist])[0] == approx(0.05 * G, rel=0.01)
    holding = Load(object="tower", force=vector((0, 0, -10)))
    assert factor([twist], [holding])[0] == approx(0.05 * (G + 10), rel=0.01)
    assert rig.force(standing=[holding]) == approx(0.05 * (G + 10) / 0.4, rel=0.01)


def test_each_objects_weakest_point(rig):
    answer = rig.call(WeakestPoints, "weakest_points", WeakestPoints.Request(header=Header(frame_id="tower")))
    weakest = {found.object: found for found in answer.points}
    assert (answer.status.code, set(weakest)) == (OK, {"tower", "cube"})
    tower = weakest["tower"]
    assert tower.force == approx(TOWER_TOP_FORCE, rel=0.03)
    assert (tower.point.z, tower.direction.z) == approx((0.2, 0), abs=0.01)


def test_bad_requests_are_refused_with_their_cause(rig):
    rig.set(SERVER, max_batch=50)
    nan = math.nan
    bad = [
        (query_request([(nan, 0, 0)]), "points"),
        (query_request(directions=[(math.inf, 0, 0)]), "direction"),
        (query_request(directions=[(0, 0, 0)]), "zero"),
        (query_request(objects=["towr"]), "did you mean 'tower'"),
        (query_request(objects=["{0}%s\x1b[2J"]), "unknown object"),
        (query_request(frame="nowhere"), "nowhere"),
        (query_request(directions=[X, X]), "2 directions"),
        (query_request(objects=["tower", "cube"]), "2"),
        (query_request([(5, 0, 0.2)], objects=["tower"]), "tower"),
        (query_request([(1e300, 0, 0)]), ""),
        (query_request([TOWER_TOP] * 51, [X] * 51), "max_batch"),
        (query_request(method="magic"), "magic"),
        (query_request(tolerance=nan), "tolerance"),
        (query_request(standing=[Load(object="tower", force=vector((nan, 0, 0)))]), "force"),
    ]
    for request, cause in bad:
        answer = rig.call(QueryRobustness, "query_robustness", request)
        assert answer.status.code == Status.BAD_REQUEST, (cause, answer.status)
        assert cause in answer.status.message
        assert answer.status.message.isprintable()
        assert [result.force for result in answer.results] == [0.0] * len(request.points)
    empty = rig.call(QueryLoads, "query_loads", QueryLoads.Request())
    assert (empty.status.code, empty.factor) == (Status.BAD_REQUEST, 0.0)
    assert rig.force() == approx(TOWER_TOP_FORCE, rel=0.01)


def test_a_burst_of_requests_loses_none(rig):
    heights = np.linspace(0.15, 0.4, 100)
    futures = [rig.send(QueryRobustness, "query_robustness", query_request([(-0.05, 0, z)])) for z in heights]
    assert [rig.answer(future).results[0].force for future in futures] == approx(0.05 * G / heights, rel=0.01)
