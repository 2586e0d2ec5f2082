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
from geometry_msgs.msg import Twist, Vector3
from nav2_msgs.msg import SpeedLimit

from examples.simulated_robot.camera import NO_FAULTS, Camera, Faults
from examples.simulated_robot.driver import TOP_SPEED, TOP_YAW_RATE
from examples.simulated_robot.journey import Journey, Outcome
from examples.simulated_robot.loads import Item
from examples.simulated_robot.missions import Mission
from examples.simulated_robot.robot import Robot
from examples.simulated_robot.runs import GOVERNED, drive_governed, drive_unlimited, running_nodes
from examples.simulated_robot.sources import Detections, Source, TfFrames
from examples.simulated_robot.world import NAV2_ACCELERATIONS, World
from robustness_ros.msg import AccelerationLimits
from robustness_ros.nodes.demo.client import Client
from robustness_ros.scene import Mesh, Pose

sys.path.append(str(Path(__file__).parents[1] / "test"))
move_group = importlib.import_module("nodes.move_group")
velocity_smoother = importlib.import_module("nodes.nav2.velocity_smoother")

NO_MARGINS = {"friction_scale": 1.0, "patch_inset": 0.0, "safety_factor": 1.0}
LIMITED = ("robustness_suite", "nav2_limiter")
_LINEAR, _ANGULAR = NAV2_ACCELERATIONS.tolist()
SMOOTHER_LIMITS = {
    "max_accel": [_LINEAR, 0.0, _ANGULAR],
    "max_decel": [-_LINEAR, 0.0, -_ANGULAR],
    "max_velocity": [TOP_SPEED, 0.0, TOP_YAW_RATE],
    "min_velocity": [-TOP_SPEED, 0.0, -TOP_YAW_RATE],
}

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


class GluedWorld(World):
    """With no margin the load would fall, and the robot stop for good. Here it cannot, so the time can be measured."""

    def __init__(self, mission: Mission) -> None:
        self._glued: dict[str, Pose] = {}
        super().__init__(mission)

    def step(self) -> None:
        super().step()
        self._glued = {name: self._glued.get(name, pose) for name, pose in self.load.items()}
        for name, pose in self._glued.items():
            self.put(name, self.tray @ pose)


class Nav2Robot(Robot):
    """Its planner obeys `speed_limit` as Nav2's pure pursuit controller does, and waits for the limiter's OK."""

    def __init__(self, mission: Mission, client: Client) -> None:
        super().__init__(mission, World(mission), client, SOURCES[mission.source], Faults())
        self._is_limited = False
        client.node.create_subscription(SpeedLimit, "speed_limit", self._limit_speed, 10)
        client.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 10)

    @property
    def is_ready(self) -> bool:
        return super().is_ready and self._is_limited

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
def stand_in_smoother() -> Iterator[None]:
    """Between `cmd_vel_in` and `cmd_vel_out`. Like Nav2's, it runs on the wall clock."""
    with Client("smoother_host") as host:
        smoother = velocity_smoother.VelocitySmoother(SMOOTHER_LIMITS, context=host.node.context)
        publisher = smoother.create_publisher(Twist, "cmd_vel_out", 1)
        host.watch(Twist, "cmd_vel_in", 1)

        def smooth() -> None:
            if command := host.latest.get("cmd_vel_in"):
                x, _, yaw = smoother.drive(
                    (command.linear.x, 0, command.angular.z), 1 / velocity_smoother.FREQUENCY
                )
                publisher.publish(Twist(linear=Vector3(x=x), angular=Vector3(z=yaw)))

        smoother.trigger_configure()
        smoother.trigger_activate()
        smoother.create_timer(1 / velocity_smoother.FREQUENCY, smooth)
        host.node.executor.add_node(smoother)
        yield
    smoother.destroy_node()


def drive_exactly(mission: Mission) -> Outcome:
    """Through the governor, with exact poses and no margin."""
    with running_nodes(mission, TfFrames, GOVERNED, **NO_MARGINS) as client:
        return Journey(mission, Robot(mission, GluedWorld(mission), client, TfFrames, NO_FAULTS)).play()


def drive_through_nav2(mission: Mission, smoother: Callable = stand_in_smoother) -> Outcome:
    with running_nodes(mission, SOURCES[mission.source], LIMITED) as client, smoother():
        return Journey(mission, Nav2Robot(mission, client)).play()


DRIVES = {
    "unlimited": drive_unlimited,
    "exact": drive_exactly,
    "governor": lambda mission: drive_governed(mission, SOURCES[mission.source]),
    "nav2": drive_through_nav2,
}
