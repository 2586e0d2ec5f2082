"""Good requests with one field made absurd: each gets an answer, and never an internal error."""

import array
import copy
import math
import random

from nodes.rig import OK, TOWER_TOP, TOWER_TOP_FORCE, X, box_message, query_request
from nodes.scenarios.test_transport import trajectory
from pytest import approx

from robustness_ros import srv
from robustness_ros.msg import Load, Status
from robustness_ros.nodes.conversions.geometry import point, points, pose_message, vector
from robustness_ros.scene import Pose

TRIES = 12  # for each service
ABSURD = {
    float: [math.nan, math.inf, -math.inf, 1e300, -1.0, 1e-300, 0.0],
    str: ["", " ", "/", "{0}%s\n", "é" * 3000],
    int: [0, 127],
}


def good_requests():
    item = box_message("item", (0.06, 0.06, 0.06), (-0.3, 0, 0.03), mass=0.5)
    load = Load(object="tower", force=vector(X), point=[point(TOWER_TOP)])
    holding = Load(object="tower", force=vector((0, 0, -1)))
    region = points([(-0.45, -0.45, -0.01), (-0.15, 0.45, 0.2)])
    yield srv.QueryRobustness, "query_robustness", query_request(objects=["tower"], standing=[holding])
    yield srv.QueryLoads, "query_loads", srv.QueryLoads.Request(loads=[load], standing=[holding])
    poses = [pose_message(Pose((-0.3, 0, 0.03)))]
    yield srv.CheckPlacement, "check_placement", srv.CheckPlacement.Request(item=item, poses=poses)
    plan = srv.PlanPlacement.Request(item=item, count=1, time_budget=0.1, region=region)
    yield srv.PlanPlacement, "plan_placement", plan
    motion = trajectory(range(3), [Pose()] * 3, [X] * 3)
    yield srv.CheckTrajectory, "check_trajectory", srv.CheckTrajectory.Request(trajectory=motion)
    yield srv.UpdateScene, "update_scene", srv.UpdateScene.Request(add=[item])


def leaves(holder):
    """Every number and text in a message, as its holder and its key there."""
    sequence = isinstance(holder, list | array.array)
    for key in range(len(holder)) if sequence else holder.get_fields_and_field_types():
        value = holder[key] if sequence else getattr(holder, key)
        if type(value) in ABSURD:
            yield holder, key, type(value)
        elif not isinstance(value, bool):
            yield from leaves(value)


def test_no_request_kills_a_node_or_gets_an_internal_error(rig):
    rng = random.Random(0)
    faults = []
    for kind, name, good in good_requests():
        for _ in range(TRIES):
            request = copy.deepcopy(good)
            holder, key, leaf = rng.choice(list(leaves(request)))
            value = rng.choice(ABSURD[leaf])
            holder.__setitem__(key, value) if isinstance(key, int) else setattr(holder, key, value)
            status = rig.call(kind, name, request).status
            # A solver may give up on a number like 1e300, and say so.
            explained = status.code == Status.FAILED and "Error:" not in status.message
            if status.code not in (OK, Status.BAD_REQUEST) and not explained:
                faults.append((name, type(holder).__name__, key, str(value)[:20], status.message))
    assert faults == []
    rig.reset()
    assert rig.force() == approx(TOWER_TOP_FORCE, rel=0.01)
