"""The answer to a request for a load plan. It runs in a worker."""

from __future__ import annotations

from collections.abc import Callable

from robustness_ros import tasks
from robustness_ros.action import PlanLoad
from robustness_ros.analysis import Analysis
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.object_messages import read_object
from robustness_ros.nodes.markers.load_markers import load_plan
from robustness_ros.nodes.markers.primitives import MarkerFrame
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.scene import Pose


def plan_load(
    analysis: Analysis,
    goal: PlanLoad.Goal,
    frame: Pose,
    marker_frame: MarkerFrame,
    progress: Callable[[int, int], None],
) -> tuple[PlanLoad.Result, bytes]:
    """`frame` is the pose of the goal's frame in the scene frame. The plan comes with its markers."""
    require_stable(analysis)
    plan = tasks.plan_load(
        analysis,
        [read_object(item, Pose()) for item in goal.items],
        region=geometry.read_region(goal.region),
        upright=goal.upright,
        min_acceleration=goal.min_acceleration,
        time_budget=goal.time_budget,
        seed=goal.seed,
        clearance=goal.clearance,
        progress=progress,
    )
    back = frame.inverse()
    result = PlanLoad.Result(
        order=list(plan.order),
        poses=[geometry.pose_message(back @ plan.scene.object(name).pose) for name in plan.order],
        left_out=list(plan.left_out),
        reasons=list(plan.left_out.values()),
        acceleration=float(plan.acceleration),
        timed_out=plan.timed_out,
    )
    return result, load_plan(marker_frame, plan.scene, plan.order)
