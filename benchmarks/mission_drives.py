"""The ways in which `missions.py` drives each mission.

MoveIt and Nav2's smoother are played by the stand-ins of the tests, which follow their sources.
"""

import importlib
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nav2_msgs.msg import SpeedLimit

from benchmarks.ideal_drives import SMOOTHER_LIMITS
from examples.simulated_robot.camera import Camera, Faults
from examples.simulated_robot.driver import TOP_SPEED
from examples.simulated_robot.journey import Journey, Outcome
from examples.simulated_robot.loads import Item
from examples.simulated_robot.missions import Mission
from examples.simulated_robot.robot import Robot
from examples.simulated_robot.runs import drive_governed, drive_unlimited, running_nodes
from examples.simulated_robot.sources import Detections, Source, TfFrames
from examples.simulated_robot.world import World
from robustness_ros.msg import AccelerationLimits
from robustness_ros.nodes.demo.client import Client
from robustness_ros.scene import Mesh, Pose

sys.path.append(str(Path(__file__).parents[1] / "test"))
move_group = importlib.import_module("nodes.move_group")
velocity_smoother = importlib.import_module("nodes.nav2.velocity_smoother")

LIMITED = ("robustness_suite", "nav2_limiter")

_AVERAGED_FRAMES = 10  # from which a pose for the planning scene is taken


class PlanningScene(Source):
    """MoveIt has the load in `odom`, and leaves it there as the base drives. The hand is a gripper."""

    def __init__(self, mission: Mission, world: World, camera: Camera, client: Client) -> None:
        # MoveIt is told one pose, so that must not be a guess among several.
        super().__init__(mission, world, Camera(mission, replace(Faults(), flips=False)), client)
        load = [self._collision_object(item) for item in mission.first_load]
        self._moveit = move_group.MoveGroup(client.node, *load, frame="odom")

    @classmethod
    def parameters(cls, mission: Mission, folder: Path) -> dict:
        return {**super().parameters(mission, folder), "planning_scene_topic": "monitored_planning_scene"}

    def handle(self, stage: str) -> None:
        item = self.mission.handled
        if (self.mission.change.kind, stage) == ("add", "carrying"):
            self._moveit.add(self._collision_object(item))
        if stage == "carrying":
            self._moveit.attach(item.name)
        if stage == "done":
            self._moveit.detach(item.name, self._measured(item))

    def _measured(self, item: Item) -> Pose:
        return self.camera.measured(item, self.world, _AVERAGED_FRAMES)

    def _collision_object(self, item: Item):
        """A mesh is given as a box, since the catalogue has the shape anyway."""
        shape = (0.05, 0.05, 0.05) if isinstance(item.body.shape, Mesh) else item.body.shape
        return move_group.collision_object(
            item.name, shape, self._measured(item), frame="odom", kind=item.kind
        )


SOURCES = {"detections": Detections, "tf": TfFrames, "moveit": PlanningScene}


class Nav2Robot(Robot):
    """Its planner obeys `speed_limit` as Nav2's pure pursuit controller does, and waits for the limiter's OK."""

    def __init__(self, mission: Mission, client: Client, smooth: Callable[[], None]) -> None:
        super().__init__(mission, World(mission), client, SOURCES[mission.source])
        self._smooth = smooth
        self._is_limited = False
        client.node.create_subscription(SpeedLimit, "speed_limit", self._limit_speed, 10)
        client.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 10)

    @property
    def is_ready(self) -> bool:
        return super().is_ready and self._is_limited

    def command(self, speed: float, yaw_rate: float) -> None:
        super().command(speed, yaw_rate)
        self._smooth()

    def _wait_for_the_governor(self) -> None:
        """There is none, and the smoother stamps its commands as the planner did."""

    def _braking(self, limits: AccelerationLimits) -> float:
        """The smoother's, which the limiter's diagnostics give."""
        return self.braking

    def _limit_speed(self, message: SpeedLimit) -> None:
        limit = TOP_SPEED * message.speed_limit / 100 if message.percentage else message.speed_limit
        self.top_speed = limit or TOP_SPEED

    def _note(self, report: DiagnosticArray) -> None:
        (entry,) = report.status
        if entry.name.endswith("nav2_limiter"):
            self._is_limited = entry.message.startswith("OK")
            facts = {item.key: item.value for item in entry.values}
            self.braking = -json.loads(facts.get("max_decel", "[0]"))[0]


@contextmanager
def stand_in_smoother() -> Iterator[Callable[[], None]]:
    """Between `cmd_vel_in` and `cmd_vel_out`. It yields its timer's callback, so that it keeps simulated time."""
    with Client("smoother_host") as host:
        smoother = velocity_smoother.VelocitySmoother(SMOOTHER_LIMITS, context=host.node.context)
        publisher = smoother.create_publisher(TwistStamped, "cmd_vel_out", 1)
        host.watch(TwistStamped, "cmd_vel_in", 1)

        def smooth() -> None:
            if command := host.latest.get("cmd_vel_in"):
                wanted = command.twist.linear.x, 0, command.twist.angular.z
                x, _, yaw = smoother.drive(wanted, 1 / velocity_smoother.FREQUENCY)
                twist = Twist(linear=Vector3(x=x), angular=Vector3(z=yaw))
                publisher.publish(TwistStamped(header=command.header, twist=twist))

        smoother.trigger_configure()
        smoother.trigger_activate()
        host.node.executor.add_node(smoother)
        yield smooth
    smoother.destroy_node()


def drive_through_nav2(mission: Mission, smoother: Callable = stand_in_smoother) -> Outcome:
    with running_nodes(mission, SOURCES[mission.source], LIMITED) as client, smoother() as smooth:
        return Journey(mission, Nav2Robot(mission, client, smooth)).play()


DRIVES = {
    "unlimited": drive_unlimited,
    "governor": lambda mission: drive_governed(mission, SOURCES[mission.source]),
    "nav2": drive_through_nav2,
}
