"""The answers to placement and disassembly requests. These run in a worker.

`frame` is the pose of the request's frame in the scene frame. Proposals come with their markers.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from robustness_ros import msg, tasks
from robustness_ros.analysis import Analysis
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.object_messages import read_object
from robustness_ros.nodes.markers import answer_markers
from robustness_ros.nodes.markers.primitives import MarkerFrame
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.scene import Pose
from robustness_ros.srv import CheckPlacement, PlanDisassembly, PlanPlacement

Report = Callable[[int, int], None]


def check_placement(
    analysis: Analysis,
    request: CheckPlacement.Request,
    frame: Pose,
    marker_frame: MarkerFrame,
    progress: Report,
) -> tuple[CheckPlacement.Response, bytes]:
    require_stable(analysis)
    item = read_object(request.item, Pose())
    poses = [frame @ geometry.read_pose(pose) for pose in request.poses]
    found = tasks.check_placement(
        analysis,
        item,
        poses,
        clearance=request.clearance,
        confidence=request.confidence or None,
        progress=progress,
    )
    response = CheckPlacement.Response(placements=_placements(found, frame))
    return response, answer_markers.placements(marker_frame, item, found)


def plan_placement(
    analysis: Analysis,
    request: PlanPlacement.Request,
    frame: Pose,
    marker_frame: MarkerFrame,
    progress: Report,
) -> tuple[PlanPlacement.Response, bytes]:
    item = read_object(request.item, Pose())
    found = tasks.plan_placement(
        analysis,
        item,
        request.seed,
        count=request.count,
        time_budget=request.time_budget,
        region=geometry.read_region(request.region),
        on=list(request.on) or None,
        rank_by=request.rank_by,
        clear_approach=request.clear_approach,
        upright=request.upright,
        clearance=request.clearance,
        confidence=request.confidence or None,
        progress=progress,
    )
    if not found.timed_out:  # On a large pile this takes time, which the plan must have counted.
        require_stable(analysis)
    response = PlanPlacement.Response(placements=_placements(found, frame), reason=found.reason or "")
    return response, answer_markers.placements(marker_frame, item, found)


def plan_disassembly(
    analysis: Analysis,
    request: PlanDisassembly.Request,
    frame: Pose,
    marker_frame: MarkerFrame,
    progress: Report,
) -> tuple[PlanDisassembly.Response, bytes]:
    require_stable(analysis)
    plan = tasks.plan_disassembly(analysis, request.target or None, progress=progress)
    response = PlanDisassembly.Response(
        order=list(plan.order), complete=bool(plan.complete), reason=plan.reason or ""
    )
    return response, answer_markers.removal_order(marker_frame, analysis.scene, plan.order)


def _placements(found: Sequence[tasks.Placement], frame: Pose) -> list[msg.Placement]:
    back = frame.inverse()
    return [
        msg.Placement(
            pose=geometry.pose_message(back @ placement.pose),
            collides=bool(placement.collides),
            stable=bool(placement.stable),
            robustness=float(placement.robustness),
            max_acceleration=float(placement.max_acceleration),
            reason=placement.reason or "",
        )
        for placement in found
    ]
