"""Placement and disassembly."""

import math

import numpy as np
from nodes.rig import OK, TOWER_MSA, box_message, in_namespace, words
from pytest import approx
from scenes import G, case
from std_msgs.msg import Header

from robustness_ros.msg import Progress, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.scene import Pose
from robustness_ros.srv import CheckPlacement, PlanDisassembly, PlanPlacement

ITEM = box_message("item", (0.06, 0.06, 0.06), mass=0.5)


def check(rig, poses, item=ITEM, frame=""):
    request = CheckPlacement.Request(header=Header(frame_id=frame), item=item, poses=poses)
    return rig.call(CheckPlacement, "check_placement", request)


def plan(rig, **fields):
    return rig.call(PlanPlacement, "plan_placement", PlanPlacement.Request(**{"item": ITEM, **fields}))


def test_candidate_poses_are_checked_in_the_requests_frame(rig):
    places = {
        "on the cube": (0, 0, 0.08),
        "inside it": (0, 0, 0),
        "in the air": (0, 0, 0.2),
        "off its edge": (0.06, 0, 0.08),
    }
    poses = [geometry.pose_message(Pose(place)) for place in places.values()]
    answer = check(rig, poses, frame="cube")
    assert (answer.status.code, answer.revision) == (OK, rig.revision)
    good, *bad = answer.placements
    assert (good.collides, good.stable, good.reason) == (False, True, "")
    assert geometry.xyz(good.pose.position) == approx(places["on the cube"])
    assert good.max_acceleration == approx(TOWER_MSA, rel=0.03)
    assert 0 < good.robustness <= 0.5 * 0.5 * G
    assert [found.collides for found in bad] == [True, False, False]
    assert all(not f.stable and f.reason and f.robustness == f.max_acceleration == 0 for f in bad)


def test_planned_poses_stand_lie_in_the_region_and_are_drawn(rig):
    region = geometry.points([(-0.45, -0.45, -0.01), (-0.15, 0.45, 0.2)])
    answer = plan(rig, seed=1, count=2, region=region, time_budget=60.0)
    assert (answer.status.code, len(answer.placements)) == (OK, 2), answer
    places = geometry.array(found.pose.position for found in answer.placements)
    assert places[:, 2] == approx([0.03, 0.03], abs=1e-3)
    assert ((places[:, 0] >= -0.45) & (places[:, 0] <= -0.15)).all()
    markers = rig.markers(lambda markers: "2:" in words(markers, "placement"), "answer_markers")
    drawn = geometry.array(in_namespace(markers, "placement")[0].points)
    assert (drawn.min(axis=0) + drawn.max(axis=0)) / 2 == approx(places[0], abs=1e-6)
    added = box_message("item", (0.06, 0.06, 0.06), mass=0.5)
    added.pose = answer.placements[0].pose
    assert rig.update(add=[added]).scene_status.code == OK


def test_a_long_request_shows_its_progress(rig):
    reports = []
    rig.client.node.create_subscription(Progress, "plan_progress", reports.append, 100)
    poses = [geometry.pose_message(Pose((x, 0.3, 0.03))) for x in np.linspace(-0.4, 0.4, 30)]

    def reported():
        """The topic is volatile, and the server may not have found us yet."""
        reports.clear()
        assert all(found.stable for found in check(rig, poses).placements)
        return len(reports) > 1 and reports[0].done == 0 and not reports[0].finished

    wait_for(reported, "progress")
    last = wait_for(lambda: reports[-1].finished and reports[-1], "the end")
    assert (last.service, last.done, last.total) == ("check_placement", 30, 30)
    steps = [report.done for report in reports if report.request == last.request]
    assert steps == sorted(steps)


def test_a_plan_with_no_pose_says_why(rig):
    answer = plan(rig, region=geometry.points([(5, 5, 5), (6, 6, 6)]), time_budget=1.0)
    assert (answer.status.code, answer.placements) == (OK, [])
    assert answer.reason


def test_a_stack_comes_apart_from_the_top(rig):
    scene = case("stack")
    rig.load(scene)
    top_down = [
        item.name for item in sorted(scene.objects, key=lambda item: -item.position[2]) if not item.fixed
    ]
    answer = rig.call(PlanDisassembly, "plan_disassembly", PlanDisassembly.Request())
    assert (answer.status.code, answer.complete, answer.order) == (OK, True, top_down)
    markers = rig.markers(lambda markers: words(markers, "removal_order") == "1 2 3", "answer_markers")
    assert (np.diff([marker.pose.position.z for marker in in_namespace(markers, "removal_order")]) < 0).all()
    answer = rig.call(PlanDisassembly, "plan_disassembly", PlanDisassembly.Request(target=top_down[1]))
    assert answer.order == top_down[:2]


def test_bad_plan_requests_are_refused(rig):
    nowhere = geometry.pose_message(Pose())
    unturnable = geometry.pose_message(Pose())
    nowhere.position.x = math.nan
    unturnable.orientation.w = 0.0
    answers = [
        check(rig, [nowhere]),
        check(rig, [unturnable]),
        check(rig, [geometry.pose_message(Pose())], item=box_message("weightless", (0.1, 0.1, 0.1))),
        plan(rig, rank_by="beauty"),
        plan(rig, count=0),
        plan(rig, time_budget=math.nan),
        plan(rig, time_budget=1e9),
        plan(rig, region=geometry.points([(0, 0, 0)])),
        plan(rig, header=Header(frame_id="nowhere")),
        rig.call(PlanDisassembly, "plan_disassembly", PlanDisassembly.Request(target="ghost")),
    ]
    assert [answer.status.code for answer in answers] == [Status.BAD_REQUEST] * len(answers)
