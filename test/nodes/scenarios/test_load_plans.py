"""Load plans as an action."""

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Point
from nodes.rig import OK, SERVER, box_message, in_namespace
from nodes.scenarios.test_actions import goal_sent, outcome
from pytest import approx
from std_msgs.msg import Header

from robustness_ros.action import PlanLoad
from robustness_ros.msg import Status
from robustness_ros.nodes.demo.client import wait_for


def test_items_go_into_a_free_corner_and_come_back_in_the_goals_frame(rig):
    items = [box_message(f"item_{k}", (0.2, 0.2, 0.1), mass=1.0) for k in range(3)]
    region = [Point(x=-0.5, y=-0.5), Point(x=-0.3, y=-0.3, z=0.2)]
    fields = {"header": Header(frame_id="cube"), "region": region, "upright": True, "min_acceleration": 1.5}
    result = outcome(rig, PlanLoad, "plan_load", items=items, **fields).result
    assert (
        result.status.code == OK
        and len(result.order) == 2
        and len(result.left_out) == len(result.reasons) == 1
    )
    places = [(pose.position.x, pose.position.y, pose.position.z) for pose in result.poses]
    assert places == [approx((-0.7, -0.4, 0.0)), approx((-0.7, -0.4, 0.1))]
    rig.markers(lambda markers: in_namespace(markers, "load_plan"), "answer_markers")

    refused = outcome(rig, PlanLoad, "plan_load", items=items * 2).result
    assert (
        refused.status.code == Status.BAD_REQUEST and "item_0" in refused.status.message and not refused.order
    )


def test_a_long_plan_gives_feedback_and_can_be_cancelled(rig):
    rig.set(SERVER, solve_timeout=1000.0)
    items = [box_message(f"item_{k}", (0.15 + 0.002 * k, 0.2, 0.1 + 0.001 * k), mass=1.0) for k in range(100)]
    region = [Point(x=-0.5, y=-0.5), Point(x=0.5, y=0.5, z=0.4)]
    handle, feedback = goal_sent(rig, PlanLoad, "plan_load", items=items, region=region, time_budget=900.0)
    wait_for(lambda: feedback and feedback[-1].feedback.total, "feedback")
    assert rig.answer(handle.cancel_goal_async()).goals_canceling
    ended = rig.answer(handle.get_result_async())
    assert ended.status == GoalStatus.STATUS_CANCELED and not ended.result.order
