"""Drives three running nodes through a scenario, whoever started them."""

import os
import signal
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from nodes.rviz import MarkerDisplay
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from scenes import G
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from robustness_ros import msg, srv
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.broadcast import Broadcaster, links_of
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.nodes.demo.local import NODES
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.nodes.runtime.settings import LimitsSettings, ServerSettings, TrackerSettings
from robustness_ros.scene import Box, Pose, Scene, SceneObject, save_scene

TRACKER, SERVER, LIMITS = NODES
NAMESPACE = "/robot"
# Patient, so that a busy computer fails nothing. Scenarios about a timeout shorten it.
PARAMETERS = {"pose_timeout": 5.0, "tracker_timeout": 5.0, "max_age": 20.0, "heat_map_resolution": 4}
DEFAULTS = {
    **asdict(TrackerSettings()),
    **asdict(ServerSettings()),
    **asdict(LimitsSettings()),
    **PARAMETERS,
    "use_sim_time": False,
}

OK = msg.Status.OK
TRAY = SceneObject("tray", Box((1.0, 1.0, 0.02)), fixed=True, position=(0, 0, -0.01))
TOWER = SceneObject("tower", Box((0.1, 0.1, 0.4)), mass=1.0, position=(0, 0, 0.2), frame="tower")
CUBE = SceneObject("cube", Box((0.1, 0.1, 0.1)), mass=2.0, position=(0.3, 0, 0.05), frame="cube")
SCENE = Scene([TRAY, TOWER, CUBE], frame="tray", friction=0.5)
TOWER_MSA = G * 0.05 / 0.2  # it tips about its foot before it slides
TOWER_TOP = (-0.05, 0, 0.4)
TOWER_TOP_FORCE = 1.0 * G * 0.05 / 0.4
CUBE_SIDE = (0.25, 0, 0.02)
CUBE_SIDE_FORCE = 0.5 * 2.0 * G
X = (1, 0, 0)


def box_message(name, size, position=(0, 0, 0), **fields):
    shape = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=geometry.floats(size))
    return msg.SceneObject(
        name=name, primitives=[shape], pose=geometry.pose_message(Pose(position)), **fields
    )


def query_request(points=(TOWER_TOP,), directions=(X,), frame="", **fields):
    return srv.QueryRobustness.Request(
        header=Header(frame_id=frame),
        points=geometry.points(points),
        directions=geometry.vectors(directions),
        **fields,
    )


def in_namespace(markers, name):
    return [marker for marker in markers.markers if marker.ns == name]


def words(markers, name="status"):
    return " ".join(" ".join(marker.text for marker in in_namespace(markers, name)).split())


def allows_nothing(limits):
    """Whether every limit is zero, and the half-spaces refuse a small acceleration along each axis."""
    box = limits.drive
    normals = geometry.array(limits.normals)
    nudges = 1e-6 * np.vstack([np.eye(3), -np.eye(3)])
    numbers = [*limits.magnitudes, limits.horizontal_limit, box.x, box.y, box.yaw, box.speed, box.yaw_rate]
    return not any(numbers) and (nudges @ normals.T > np.array(limits.offsets)).any(axis=1).all()


def children(pid):
    pids = (int(name) for name in os.listdir("/proc") if name.isdigit())
    return [child for child in pids if _stat(child)[1:2] == [str(pid)] and alive(child)]


def alive(pid):
    return _stat(pid)[:1] not in ([], ["Z"])


def _stat(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return []


class Rig:
    """`restart(name)` brings back a node that was killed; under launch, respawn does."""

    def __init__(self, client, folder, restart=lambda name: None):
        self.client = client
        self.folder = folder
        self._restart = restart
        self.tf = Broadcaster(client.node, {})
        self.diagnostics = {}
        self.stream = []
        self.graphs = []
        self._changed = set()
        self._reached = set()
        client.watch(msg.ContactGraph, "contact_graph")
        client.watch(msg.AccelerationLimits, "acceleration_limits")
        for topic in ("robustness_markers", "answer_markers"):
            self._display(topic)
        client.node.create_subscription(
            msg.AccelerationLimits, "acceleration_limits", self.stream.append, 100
        )
        client.node.create_subscription(msg.ContactGraph, "contact_graph", self.graphs.append, 100)
        client.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 100)

    def _display(self, topic):
        """The latest on a marker topic is what RViz would show, with all that earlier messages left there."""
        display = MarkerDisplay()

        def receive(array):
            display.receive(array)
            self.client.latest[topic] = display.shown

        self.client.node.create_subscription(MarkerArray, topic, receive, LATCHED)

    def _note(self, report):
        self.diagnostics.update({entry.name: entry for entry in report.status})

    def reset(self):
        for node, name in sorted(self._changed):
            self.set(node, **{name: DEFAULTS[name]})
        self._changed.clear()
        self.load(SCENE)
        self.stream.clear()
        self.graphs.clear()

    def load(self, scene, settle=True, broadcast=True, exact=True):
        """Track another scene, broadcast at its own poses. Unless they are `exact`, settling moves them."""
        if broadcast:
            self.tf.links = links_of(scene)
        time.sleep(0.1)  # lets TF overwrite the poses of the last scenario
        save_scene(scene, self.folder / "scene.yaml")
        self.set(TRACKER, scene_file=str(self.folder / "scene.yaml"))
        revision = self.update().revision
        self.graph(lambda graph: graph.revision >= revision and (not exact or self._at_poses(graph, scene)))
        if settle:
            self.settle()

    @staticmethod
    def _at_poses(graph, scene):
        places = [geometry.xyz(item.pose.position) for item in graph.objects]
        complete = len(places) == len(scene.objects) and not graph.averaging
        return complete and np.allclose(places, [item.position for item in scene.objects])

    def settle(self, after=0):
        """Wait until all three nodes answer for the same revision past `after`, and return its limits."""

        def agreed():
            graph, limits = (
                self.client.latest.get(topic) for topic in ("contact_graph", "acceleration_limits")
            )
            if not (
                graph and limits and limits.status.code == OK and limits.revision == graph.revision > after
            ):
                return None
            answer = self.query([], [])
            return limits if (answer.status.code, answer.revision) == (OK, graph.revision) else None

        try:
            return wait_for(agreed, "the nodes to agree")
        except TimeoutError as error:
            raise TimeoutError(f"{error}: {[(k, v.message) for k, v in self.diagnostics.items()]}") from None

    @property
    def revision(self):
        return self.client.latest["contact_graph"].revision

    def graph(self, wanted):
        return self.client.expect("contact_graph", wanted)

    def limits(self, wanted):
        return self.client.expect("acceleration_limits", wanted)

    def markers(self, wanted, topic="robustness_markers"):
        return self.client.expect(topic, wanted)

    def send(self, kind, name, request):
        """The future of a request. One sent before a restarted node is discovered is lost, so knock first."""

        def knock():
            future = self.client.send(kind, name, kind.Request())
            try:
                return wait_for(future.done, name, timeout=3.0)
            except TimeoutError:
                return False

        if name not in self._reached:
            wait_for(knock, name)
            self._reached.add(name)
        return self.client.send(kind, name, request)

    def call(self, kind, name, request):
        return self.answer(self.send(kind, name, request))

    @staticmethod
    def answer(future):
        wait_for(future.done, "an answer")
        return future.result()

    def query(self, *arguments, **fields):
        return self.call(srv.QueryRobustness, "query_robustness", query_request(*arguments, **fields))

    def query_until(self, code, *arguments, **fields):
        def look():
            answer = self.query(*arguments, **fields)
            return answer if answer.status.code == code else None

        return wait_for(look, f"an answer with status {code}")

    def force(self, *arguments, **fields):
        answer = self.query(*arguments, **fields)
        assert answer.status.code == OK, answer.status
        return answer.results[0].force

    def update(self, frame="", **fields):
        request = srv.UpdateScene.Request(header=Header(frame_id=frame), **fields)
        return self.call(srv.UpdateScene, "update_scene", request)

    def try_set(self, node, **values):
        parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        request = SetParametersAtomically.Request(parameters=parameters)
        return self.call(SetParametersAtomically, f"{node}/set_parameters_atomically", request).result

    def set(self, node, **values):
        result = self.try_set(node, **values)
        assert result.successful, result.reason
        self._changed |= {(node, name) for name in values if name != "scene_file"}

    def diagnosis(self, node, wanted=lambda entry: True):
        def look():
            entry = self.diagnostics.get(f"{NAMESPACE}/{node}")
            return entry if entry and wanted(entry) else None

        return wait_for(look, f"diagnostics from {node}")

    def pid(self, node):
        return next(int(item.value) for item in self.diagnosis(node).values if item.key == "pid")

    def kill(self, node):
        """kill -9. Returns a function that waits for the node to be back."""
        pid = self.pid(node)
        os.kill(pid, signal.SIGKILL)

        def revive():
            self._restart(node)
            wait_for(lambda: self.pid(node) != pid, f"{node} to restart")
            self._reached.clear()

        return revive

    def expect_failure(self, code, *causes):
        """Every output says `code`, names the causes, and allows nothing."""

        def matches(status):
            return status.code == code and all(cause in status.message for cause in causes)

        assert allows_nothing(self.limits(lambda limits: matches(limits.status)))
        answer = wait_for(lambda: (found := self.query()) and matches(found.status) and found, "a refusal")
        assert [result.force for result in answer.results] == [0.0]
        markers = self.markers(lambda found: all(cause in words(found) for cause in causes))
        assert not in_namespace(markers, "heat_map")
        return answer
