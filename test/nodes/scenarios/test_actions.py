"""Plans as actions."""

from action_msgs.msg import GoalStatus
from nodes.rig import OK, SERVER, box_message
from rclpy.action import ActionClient

from robustness_ros import action, srv
from robustness_ros.msg import Status
from robustness_ros.nodes.demo.client import wait_for

ITEM = box_message("item", (0.05, 0.05, 0.08), mass=0.1)


def goal_sent(rig, kind, name, **fields):
    """The goal's handle, and the list that its feedback goes to."""
    client = ActionClient(rig.client.node, kind, name)
    feedback = []
    wait_for(client.server_is_ready, name)
    return rig.answer(client.send_goal_async(kind.Goal(**fields), feedback.append)), feedback


def outcome(rig, kind, name, **fields):
    return rig.answer(goal_sent(rig, kind, name, **fields)[0].get_result_async())


def test_each_action_has_the_fields_of_its_service(rig):
    for name in ("PlanPlacement", "PlanDisassembly"):
        goal = getattr(action, name)
        service = getattr(srv, name)
        for ours, theirs in ((goal.Goal, service.Request), (goal.Result, service.Response)):
            assert repr(ours()).partition("(")[2] == repr(theirs()).partition("(")[2]


def test_an_action_answers_as_its_service_does(rig):
    fields = {"item": ITEM, "upright": True, "clearance": 0.03, "time_budget": 60.0}
    ended = outcome(rig, action.PlanPlacement, "plan_placement", **fields)
    answer = rig.call(srv.PlanPlacement, "plan_placement", srv.PlanPlacement.Request(**fields))
    assert (ended.status, ended.result.status.code) == (GoalStatus.STATUS_SUCCEEDED, OK)
    assert len(answer.placements) == 3 and ended.result.placements == answer.placements
    assert ended.result.revision == answer.revision

    ended = outcome(rig, action.PlanDisassembly, "plan_disassembly", target="nobody")
    assert (ended.status, ended.result.status.code) == (GoalStatus.STATUS_ABORTED, Status.BAD_REQUEST)
    assert "nobody" in ended.result.status.message


def test_a_goal_that_waits_for_the_planner_is_cancelled_without_its_turn(rig):
    rig.set(SERVER, solve_timeout=1000.0)
    fields = {"item": ITEM, "count": 1000, "time_budget": 900.0}
    first, feedback = goal_sent(rig, action.PlanPlacement, "plan_placement", **fields)
    wait_for(lambda: feedback and feedback[-1].feedback.done, "feedback")
    first_ended = first.get_result_async()
    waiting, _ = goal_sent(rig, action.PlanDisassembly, "plan_disassembly")
    assert rig.answer(waiting.cancel_goal_async()).goals_canceling
    assert rig.answer(waiting.get_result_async()).status == GoalStatus.STATUS_CANCELED
    assert not first_ended.done()
    rig.answer(first.cancel_goal_async())
    assert rig.answer(first_ended).status == GoalStatus.STATUS_CANCELED


def test_a_goal_gives_feedback_and_can_be_cancelled(rig):
    rig.set(SERVER, solve_timeout=1000.0)
    fields = {"item": ITEM, "count": 1000, "time_budget": 900.0}
    handle, feedback = goal_sent(rig, action.PlanPlacement, "plan_placement", **fields)
    wait_for(lambda: feedback and feedback[-1].feedback.done, "feedback")
    assert rig.answer(handle.cancel_goal_async()).goals_canceling
    ended = rig.answer(handle.get_result_async())
    assert ended.status == GoalStatus.STATUS_CANCELED and ended.result.status.code != OK
    assert feedback[-1].feedback.done < 1000 < feedback[-1].feedback.total
    assert outcome(rig, action.PlanDisassembly, "plan_disassembly", target="cube").result.order == ["cube"]
