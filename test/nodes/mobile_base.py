"""A base with a tray, whose MoveIt scene and TF go straight to the tracker's rules, with no running node."""

import json

import numpy as np
from nodes.move_group import REMOVE, MonitoredScene, attachment, collision_object
from pytest import approx

from robustness_ros.nodes.tf.buffers import new_buffer
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.wire import Transform
from robustness_ros.nodes.tracker.sources.boarding import Setting
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.nodes.tracker.sources.riding import Riding
from robustness_ros.scene import Box, Pose, Scene, SceneObject
from robustness_ros.scene.files.catalogue import Catalogue, Entry

TICK = 20_000_000  # nanoseconds
CUBE = Box((0.1, 0.1, 0.1))
PLATE = Box((0.6, 0.4, 0.02))
TRAY = SceneObject("tray", PLATE, fixed=True, position=(0, 0, -0.01))
DOCK = Pose.from_rpy((1, 2, 0.4), (0, 0, 0.3))  # of the deck, which is the scene frame, in odom
BRACKET = Pose.from_rpy((0.5, 0, -0.1), (0, 0, 1.0))  # welded to the deck
HAND = Pose((0, 0, 0.5))
FIXED = Entry({"fixed": True})
NAMES = {"box*": Entry({"mass": 1.0}), "tray": FIXED, "table": FIXED, "floor": FIXED, "rack": FIXED}
DEFAULT = Entry({"mass": 1.0}, guessed=True)


class Robot:
    """MoveIt's scene, TF and the tracker's riding, on a clock that the test advances."""

    def __init__(self, node):
        self.moveit = MonitoredScene("odom")
        self.own = Scene([TRAY], frame="deck")
        self.catalogue = Catalogue(NAMES, default=DEFAULT, supports=("tray",))
        self.now = 10**9
        self.moving = {"hand": HAND}  # frames on the deck
        self._buffer = new_buffer()
        self._frames = Frames(node, lambda: np.inf, lambda: self._buffer)
        self._send("deck", "bracket", BRACKET, static=True)
        self.stand(DOCK)
        self.restart(saved=False)

    def stand(self, pose):
        """Be there for a second."""
        for _ in range(50):
            self.step(pose)

    def step(self, pose):
        self.now += TICK
        self._send("odom", "deck", pose)
        for frame, own in self.moving.items():
            self._send("deck", frame, own)
        self.moveit.links.update(deck=pose, bracket=pose @ BRACKET, hand=pose @ self.moving["hand"])

    def restart(self, saved):
        before = self.riding.saved() if saved else None
        self.riding = Riding(self._frames)
        if saved:
            self.riding.resume(json.loads(json.dumps(before)))
        self._world = PlanningWorld().after(self.moveit.whole(), self._frames.pose)
        self.riding.note(self._world, self.now, ())

    def add(self, name, pose, shape=CUBE, tell=True):
        self.moveit.process(collision_object(name, shape, pose, frame="odom"))
        if tell:
            self.tell()

    def attach(self, name, link, shape=None, pose=(0, 0, 0)):
        self.moveit.process_attached(attachment(name, shape, pose, link=link))
        self.tell()

    def detach(self, name):
        self.moveit.process_attached(attachment(name, operation=REMOVE, link=""))

    def tell(self):
        diff = self.moveit.diff()
        self._world = self._world.after(diff, self._frames.pose)
        names = [item.id for item in diff.world.collision_objects]
        names += [item.object.id for item in diff.robot_state.attached_collision_objects]
        self.riding.note(self._world, self.now, names)
        self.objects()

    def objects(self):
        self.riding.update(Setting(self.own, self.catalogue, (0.0, 0.0, -1.0)))
        carried = self.riding.carried(self.riding.carriers(0.0))
        found = self._world.reported("deck", self._frames.pose("deck", "odom"), carried)
        return {item.name: item for item in found}

    def assert_at(self, name, pose, metres=1e-9):
        found = self.objects()[name]
        assert not found.held
        assert found.pose.matrix == approx(pose.matrix, abs=metres)

    def _send(self, parent, child, pose, static=False):
        self._buffer.add(Transform(parent, child, self.now, pose.position, pose.orientation), static)
