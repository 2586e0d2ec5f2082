"""Slow work holds up nothing else, and a scene that never rests still gets answers.

A stopped process stands for slow work, so that nothing here depends on the computer's speed.
"""

import os
import signal
import time
from contextlib import contextmanager

from nodes.rig import (
    CUBE,
    LIMITS,
    OK,
    SCENE,
    SERVER,
    TOWER_MSA,
    TOWER_TOP_FORCE,
    TRAY,
    alive,
    allows_nothing,
    children,
    in_namespace,
    words,
)
from pytest import approx
from scenes import G

from robustness_ros.msg import Status
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.scene import Box, Pose, Scene, SceneObject
from robustness_ros.srv import PlanDisassembly


@contextmanager
def stalled(rig, node, background):
    """Stops a node's background workers, or else its foreground one."""
    niceness = os.getpriority(os.PRIO_PROCESS, rig.pid(node))
    workers = [
        w for w in children(rig.pid(node)) if (os.getpriority(os.PRIO_PROCESS, w) > niceness) == background
    ]
    assert workers
    for worker in workers:
        os.kill(worker, signal.SIGSTOP)
    try:
        yield
    finally:
        for worker in filter(alive, workers):
            os.kill(worker, signal.SIGCONT)


def test_a_slow_heat_map_and_plan_delay_neither_queries_nor_limits(rig):
    assert rig.call(PlanDisassembly, "plan_disassembly", PlanDisassembly.Request()).complete
    rig.markers(lambda markers: in_namespace(markers, "heat_map"))
    rig.set(SERVER, heat_map_max_age=0.3)
    with stalled(rig, SERVER, background=True):
        before = rig.revision
        plan = rig.send(PlanDisassembly, "plan_disassembly", PlanDisassembly.Request())
        assert rig.force() == approx(TOWER_TOP_FORCE, rel=0.01)
        rig.tf.move("cube", Pose((0.35, 0, 0.05)))
        rig.settle(after=before)
        assert rig.force() == approx(TOWER_TOP_FORCE, rel=0.01)
        assert not plan.done()

        assert not in_namespace(rig.markers(lambda markers: "being computed" in words(markers)), "heat_map")
        rig.set(SERVER, max_age=0.05)
        dropped = rig.answer(plan)
        assert (dropped.status.code, dropped.order) == (Status.STALE, [])
    rig.markers(lambda markers: in_namespace(markers, "heat_map"))


def test_late_limits_keep_their_own_revision_until_they_are_too_old(rig):
    old = rig.settle()
    with stalled(rig, LIMITS, background=False):
        rig.tf.move("tower", Pose((0.33, 0, 0.3)))
        aged = rig.limits(lambda limits: limits.age > 0.1)
        assert (aged.status.code, aged.revision, aged.magnitudes) == (OK, old.revision, old.magnitudes)
        rig.set(LIMITS, max_age=0.2)
        late = rig.limits(lambda limits: limits.status.code == Status.STALE)
        assert allows_nothing(late)
        assert "max_age" in late.status.message
    assert rig.settle(after=old.revision).magnitudes[50] == approx(G * 0.02 / 0.2, rel=0.01)


def test_a_scene_that_never_rests_gets_limits_and_maps_that_match_their_revision(rig):
    rig.load(SCENE.with_objects(SCENE.object("tower").moved(Pose((0.31, 0, 0.3)))))
    maps = set()
    start = time.monotonic()
    before = rig.revision

    def slide():
        rig.tf.move("tower", Pose((0.31 + 0.03 * ((time.monotonic() - start) * 2.3 % 1), 0, 0.3)))
        for marker in in_namespace(rig.client.latest["robustness_markers"], "heat_map")[:1]:
            maps.add(marker.points[0].x)

    def fresh():
        towers = {graph.revision: graph.objects[1].pose.position.x for graph in list(rig.graphs)}
        return [
            (towers[m.revision], m) for m in list(rig.stream) if m.revision > before and m.revision in towers
        ]

    timer = rig.client.node.create_timer(0.02, slide)
    try:
        wait_for(lambda: len(dict(fresh())) >= 8 and len(maps) >= 4, "limits and maps of a moving scene")
    finally:
        timer.cancel()
    for x, limits in fresh():
        assert limits.magnitudes[50] == approx(G * (0.05 - (x - CUBE.position[0])) / 0.2, rel=0.01)


def test_a_large_pile_gets_cautious_limits_first_and_then_its_own(rig):
    """Forty sheets in one stack, which tips as a block of 0.1 by 0.4 m does."""
    sheets = [
        SceneObject(f"sheet_{k}", Box((0.1, 0.1, 0.01)), mass=0.1, position=(0, 0, 0.01 * (k + 0.5)))
        for k in range(40)
    ]
    before = rig.revision
    rig.load(Scene([TRAY, *sheets], frame="tray", friction=0.5), settle=False)
    first = wait_for(lambda: [m for m in rig.stream if "cautious" in m.status.message], "cautious limits")[0]
    assert first.status.code == OK and first.revision > before
    assert 0.5 * TOWER_MSA < first.horizontal_limit < TOWER_MSA and first.drive.x > 0
    last = rig.limits(lambda m: m.revision >= first.revision and m.status == Status(code=OK))
    assert last.horizontal_limit == approx(TOWER_MSA, rel=0.03)
    since = rig.stream[rig.stream.index(first) :]
    assert {limits.status.code for limits in since} == {OK}
