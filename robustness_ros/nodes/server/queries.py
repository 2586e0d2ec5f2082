"""The answers to force queries. These run in a worker.

`frame` is the pose of the request's frame in the scene frame. Only a scene that the tracker found to stand gets
here, and all methods share that verdict.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Twist

from robustness_ros import msg
from robustness_ros.analysis import Analysis, Collapse, Load
from robustness_ros.errors import QueryError
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.scene import Pose
from robustness_ros.srv import QueryLoads, QueryRobustness, WeakestPoints
from robustness_ros.tasks import weakest_points


def warm_up(analysis: Analysis) -> bool:
    """Do ahead of time what the first query on a revision would have to."""
    return all(solved.fall is None for solved in analysis.piles)


def robustness(analysis: Analysis, request: QueryRobustness.Request, frame: Pose) -> QueryRobustness.Response:
    analysis.piles.assume_standing()
    if len(request.points) != len(request.directions):
        raise QueryError(f"there are {len(request.points)} points but {len(request.directions)} directions")
    names = list(request.objects)
    points, directions = geometry.array(request.points), geometry.array(request.directions)
    if not np.isfinite([points, directions]).all():
        raise QueryError("the points and directions must be finite")
    collapses = analysis.explain(
        names[0] if len(names) == 1 else names or None,
        frame.apply(points),
        directions @ frame.rotation.T,
        tolerance=request.tolerance,
        standing=_loads(request.standing, frame),
    )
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
    collapse = analysis.load_factor(_loads(request.loads, frame), _loads(request.standing, frame))
    return QueryLoads.Response(
        factor=float(collapse.limit),
        mode=int(collapse.mode),
        moving=list(collapse.moving),
        motions=_motions(collapse, frame),
    )


def weakest(analysis: Analysis, request: WeakestPoints.Request, frame: Pose) -> WeakestPoints.Response:
    require_stable(analysis)
    back = frame.inverse()
    points = [
        msg.WeakPoint(
            object=name,
            point=geometry.point(back.apply(weak.point)),
            direction=geometry.vector(back.rotation @ weak.direction),
            force=float(weak.force),
        )
        for name, weak in weakest_points(analysis).items()
    ]
    return WeakestPoints.Response(points=points)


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
    back, messages = frame.inverse(), []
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
