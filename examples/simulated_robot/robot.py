"""The simulated robot on ROS: `/clock`, TF, odometry, a camera and `cmd_vel`. No exact pose of an object goes out."""

import math
import time

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.demo.client import PATIENCE, Client
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.nodes.runtime.polling import PolledSubscription
from robustness_ros.scene import Pose

from .camera import CAMERA_IN_BASE, Camera, Faults
from .journey import PLANNING_TICKS, Link
from .loads import TRAY
from .missions import Mission
from .model import TRAY_IN_BASE
from .sources import Source, stamp_of
from .world import NAV2_ACCELERATIONS, TICK, World

_ODOMETRY_TICKS = 2
_CAMERA_TICKS = 3
_TILT_NOISE = math.radians(0.05)  # of the IMU, in each message
_LEAD = 0.035  # seconds by which the simulation may be ahead of the last command
_LONGEST_HALT = 0.5  # seconds for which it waits for the next. A governor with nothing to say is silent
_STEADY_START = 1.0  # seconds for which the limits must have been OK before the robot sets off
_START_PATIENCE = 3 * PATIENCE  # seconds; the nodes may have to compile first


class Robot(Link):
    """The planner commands `cmd_vel_in`, and the wheels obey `cmd_vel_out`. It never outruns the wall clock."""

    def __init__(self, mission: Mission, world: World, client: Client, source: type[Source]) -> None:
        super().__init__(world)
        node = client.node
        self._camera = Camera(mission, Faults())
        self._source = source(mission, world, self._camera, client)
        self._rng = np.random.default_rng([mission.seed, 2])
        self._shown: dict[str, float] = {}  # by name, when the last frame that had each object was taken
        self._ticks = 0
        self._due = time.monotonic()
        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._odometry = node.create_publisher(Odometry, "odom", 10)
        self._planned = node.create_publisher(TwistStamped, "cmd_vel_in", 1)
        self._commands = PolledSubscription(node, TwistStamped, "cmd_vel_out", 1)
        self._limits = PolledSubscription(node, AccelerationLimits, "acceleration_limits", 1, latched=True)
        self._commanded_at = -math.inf  # the stamp of the last command for the wheels
        mounts = {TRAY.name: ("base_link", TRAY_IN_BASE), "camera": ("base_link", CAMERA_IN_BASE)}
        self._static = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._static.publish(tf_message(mounts, stamp_of(0)))

    @property
    def is_ready(self) -> bool:
        is_commanded = self._commanded_at > -math.inf
        return is_commanded and self.limits is not None and self.limits.status.code == Status.OK

    def start(self) -> None:
        deadline = time.monotonic() + _START_PATIENCE
        unready_at = self.world.time
        while self.world.time - unready_at < _STEADY_START:
            if self._ticks % PLANNING_TICKS == 0:
                self.command(0.0, 0.0)
            self.step()
            if not self.is_ready:
                unready_at = self.world.time
            if time.monotonic() > deadline:
                raise TimeoutError(
                    f"The nodes did not get ready: {getattr(self.limits, 'status', 'no limits')}"
                )
        self._camera.start_occlusions(self.world.time)

    def step(self) -> None:
        self._due = max(self._due + TICK, time.monotonic() - TICK)
        time.sleep(max(0.0, self._due - time.monotonic()))
        self._listen()
        self._wait_for_the_governor()
        self.world.step()
        self._ticks += 1
        self._clock.publish(Clock(clock=stamp_of(self.world.time)))
        if self._ticks % _ODOMETRY_TICKS == 0:
            self._send_odometry()
        if self._ticks % _CAMERA_TICKS == 0:
            self._camera.shoot(self.world)
        for frame in self._camera.arrived(self.world.time):
            self._source.show(frame)
            self._shown.update({item.name: frame.time for item, _ in frame.sightings})

    def command(self, speed: float, yaw_rate: float) -> None:
        command = TwistStamped(twist=Twist(linear=Vector3(x=speed), angular=Vector3(z=yaw_rate)))
        command.header.stamp = stamp_of(self.world.time)
        self._planned.publish(command)

    def handle(self, stage: str) -> None:
        self._source.handle(stage)

    def has_shown(self, name: str, since: float) -> bool:
        return self._shown.get(name, -math.inf) >= since

    def _wait_for_the_governor(self) -> None:
        """On a busy computer it may hear of the time late. Its commands would then come in bursts."""
        deadline = time.monotonic() + _LONGEST_HALT
        while 0 < self.world.time - self._commanded_at - _LEAD < 2 * TICK and time.monotonic() < deadline:
            time.sleep(TICK / 5)
            self._listen()

    def _listen(self) -> None:
        for command in self._commands.take():
            self.world.command(command.twist.linear.x, command.twist.angular.z)
            self._commanded_at = geometry.nanoseconds(command.header.stamp) / 1e9
        for limits in self._limits.take():
            self.limits = limits
            if limits.status.code == Status.OK:
                self.braking = self._braking(limits)

    def _braking(self, limits: AccelerationLimits) -> float:
        """A loaded robot needs further to stop, and its planner must know that."""
        backward = limits.magnitudes[len(limits.magnitudes) // 2]
        return min(backward, float(NAV2_ACCELERATIONS[0]))

    def _send_odometry(self) -> None:
        roll, pitch = self._rng.normal(0, _TILT_NOISE, 2)
        pose = self.world.pose() @ Pose(orientation=(roll / 2, pitch / 2, 0, 1))
        stamp = stamp_of(self.world.time)
        self._tf.publish(tf_message({"base_link": ("odom", pose)}, stamp))
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.stamp = stamp
        odometry.header.frame_id = "odom"
        odometry.pose.pose = geometry.pose_message(pose)
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.world.velocity
        self._odometry.publish(odometry)
