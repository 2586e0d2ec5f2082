"""The answers to force queries. These run in a worker.

`frame` is the pose of the request's frame in the scene frame. Only a scene that the tracker found to stand gets
here, and all methods share that verdict.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist

from robustness_ros import msg
from robustness_ros.analysis import Analysis, Collapse, Load
from robustness_ros.analysis.queries import checked_pushes, checked_tolerance
from robustness_ros.errors import QueryError
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.scene import Pose
from robustness_ros.srv import QueryLoads, QueryRobustness, WeakestPoints
from robustness_ros.tasks import weakest_points
from robustness_ros.tasks.risk.assessment import explained, risk_for


def warm_up(analysis: Analysis) -> bool:
    """Do ahead of time what the first query on a revision would have to."""
    return all(solved.fall is None for solved in analysis.piles)


def robustness(analysis: Analysis, request: QueryRobustness.Request, frame: Pose) -> QueryRobustness.Response:
    analysis.piles.assume_standing()
    if len(request.points) != len(request.directions):
        raise QueryError(f"there are {len(request.points)} points but {len(request.directions)} directions")
    names = list(request.objects)
    points = geometry.array(request.points)
    directions = geometry.array(request.directions)
    if not np.isfinite([points, directions]).all():
        raise QueryError("the points and directions must be finite")
    pushes = (
        names[0] if len(names) == 1 else names or None,
        frame.apply(points),
        directions @ frame.rotation.T,
    )
    standing = _loads(request.standing, frame)
    if request.confidence:  # a point belongs to the object that it is on as given, wherever a world has that
        at, along, rows = checked_pushes(analysis.scene, *pushes)
        tolerance = checked_tolerance(request.tolerance)
        collapses = _collapses(
            analysis,
            request,
            lambda world: world.piles.pushes(rows, at, along, tolerance, standing).collapses(),
        )
    else:
        collapses = analysis.explain(*pushes, request.tolerance, standing)
    detailed = len(collapses) <= QueryRobustness.Request.MOTION_BATCH
    results = [
        msg.Robustness(
            force=float(collapse.limit),
            mode=int(collapse.mode),
            moving=list(collapse.moving),
            motions=_motions(collapse, frame) if detailed else [],
        )
        for collapse in collapses
    ]
    return QueryRobustness.Response(results=results)


def loads(analysis: Analysis, request: QueryLoads.Request, frame: Pose) -> QueryLoads.Response:
    analysis.piles.assume_standing()
    growing = _loads(request.loads, frame)
    standing = _loads(request.standing, frame)
    (collapse,) = _collapses(analysis, request, lambda world: [world.load_factor(growing, standing)])
    return QueryLoads.Response(
        factor=float(collapse.limit),
        mode=int(collapse.mode),
        moving=list(collapse.moving),
        motions=_motions(collapse, frame),
    )


def weakest(analysis: Analysis, request: WeakestPoints.Request, frame: Pose) -> WeakestPoints.Response:
    require_stable(analysis)
    back = frame.inverse()
    weakest = weakest_points(analysis)
    forces = [weak.force for weak in weakest.values()]
    if request.confidence:
        risk = risk_for(analysis, request.confidence)
        found = risk.quantile(
            lambda world: [weak.force for weak in weakest_points(world).values()], request.confidence
        )
        forces = found.tolist()
    points = [
        msg.WeakPoint(
            object=name,
            point=geometry.point(back.apply(weak.point)),
            direction=geometry.vector(back.rotation @ weak.direction),
            force=float(force),
        )
        for (name, weak), force in zip(weakest.items(), forces, strict=True)
    ]
    return WeakestPoints.Response(points=points)


def _collapses(analysis: Analysis, request: Any, ask: Callable[[Analysis], list[Collapse]]) -> list[Collapse]:
    """At the request's confidence, if it has one."""
    if not request.confidence:
        return ask(analysis)
    return explained(risk_for(analysis, request.confidence), ask, request.confidence)


def _loads(messages: Iterable[msg.Load], frame: Pose) -> list[Load]:
    return [
        Load(
            load.object,
            force=frame.rotation @ geometry.xyz(load.force),
            point=frame.apply(geometry.xyz(load.point[0])) if load.point else None,
            torque=frame.rotation @ geometry.xyz(load.torque),
        )
        for load in messages
    ]


def _motions(collapse: Collapse, frame: Pose) -> list[msg.Motion]:
    back = frame.inverse()
    messages = []
    for motion in collapse.motions:
        linear, angular = geometry.vectors([back.rotation @ motion.linear, back.rotation @ motion.angular])
        message = msg.Motion(
            name=motion.name,
            mode=int(motion.mode),
            center=geometry.point(back.apply(motion.center)),
            twist=Twist(linear=linear, angular=angular),
        )
        if motion.axis_point is not None and motion.axis_direction is not None:
            message.axis_point = geometry.point(back.apply(motion.axis_point))
            message.axis_direction = geometry.vector(back.rotation @ motion.axis_direction)
        messages.append(message)
    return messages
