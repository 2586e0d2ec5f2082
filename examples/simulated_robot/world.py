"""The running simulation. MuJoCo alone decides what slides or falls."""

import mujoco
import numpy as np

from robustness_ros.scene import Pose

from .missions import Mission
from .mjcf import box_corners
from .model import TIMESTEP, TRACK, TRAY_IN_BASE, WHEEL_RADIUS, model_of

TICK = 0.01  # seconds that one `step` takes
NAV2_ACCELERATIONS = np.array(
    [2.5, 3.2]
)  # m/s^2 and rad/s^2: Nav2's defaults, and the most that the base does

_LAG = 0.06  # seconds, the time constant with which the wheels follow a command
_COMMAND_TIMEOUT = 0.5  # seconds after which the base stops by itself
_SETTLING_TIME = 1.0  # seconds
_STORE = Pose((0, 0, 5))  # where an object waits, out of sight, until it is put on the shelf
_WHEEL_SPEEDS = np.array([[1, -TRACK / 2], [1, TRACK / 2]]) / WHEEL_RADIUS  # from the speed and the yaw rate


class World:
    """
    Attributes:
        time: seconds.
        pinned: by name, the poses in the world of the objects that a hand or a shelf has.
        shifts: by name, the most metres that a corner of each object has moved from where it came to rest.
    """

    def __init__(self, mission: Mission) -> None:
        self.time = 0.0
        self.pinned: dict[str, Pose] = {}
        self.shifts: dict[str, float] = {}
        self._model = mujoco.MjModel.from_xml_string(model_of(mission))
        self._data = mujoco.MjData(self._model)
        self._corners = {item.name: box_corners(item.body) for item in mission.items}
        self._rest: dict[str, np.ndarray] = {}
        self._command = np.zeros(2)
        self._commanded_at = 0.0
        self._ramped = np.zeros(2)
        self._followed = np.zeros(2)
        if mission.change.kind == "add":
            self.pinned[mission.change.name] = _STORE
        for _ in range(round(_SETTLING_TIME / TICK)):
            self.step()
        for item in mission.first_load:
            self.watch(item.name)

    def command(self, speed: float, yaw_rate: float) -> None:
        self._command = np.array([speed, yaw_rate])
        self._commanded_at = self.time

    def step(self) -> None:
        wanted = self._command * (self.time - self._commanded_at < _COMMAND_TIMEOUT)
        most = NAV2_ACCELERATIONS * TICK
        self._ramped += np.clip(wanted - self._ramped, -most, most)
        self._followed += (self._ramped - self._followed) * TICK / _LAG
        wheels = _WHEEL_SPEEDS @ self._followed
        self._data.ctrl[0::2] += wheels * TICK
        self._data.ctrl[1::2] = wheels
        self._hold_pinned()
        mujoco.mj_step(self._model, self._data, round(TICK / TIMESTEP))
        self.time += TICK
        # MuJoCo puts a simulation that diverges back to its start, where all would seem to stand.
        if self._data.warning[mujoco.mjtWarning.mjWARN_BADQACC].number:
            raise RuntimeError("The simulation diverged.")

    def pose(self, name: str = "base") -> Pose:
        """Of a body, in the world."""
        if name in self.pinned:
            return self.pinned[name]
        place = self._joint(name).qpos.tolist()
        return Pose(place[:3], [*place[4:], place[3]])

    @property
    def tray(self) -> Pose:
        return self.pose() @ TRAY_IN_BASE

    @property
    def velocity(self) -> tuple[float, float]:
        """The base's speed and yaw rate, as its wheels measure them."""
        left, right = (float(self._data.joint(name).qvel[0]) * WHEEL_RADIUS for name in ("left", "right"))
        return (left + right) / 2, (right - left) / TRACK

    @property
    def load(self) -> dict[str, Pose]:
        """The objects that rest on the tray, or should, at their poses in its frame."""
        world_in_tray = self.tray.inverse()
        return {name: world_in_tray @ self.pose(name) for name in self._rest}

    def watch(self, name: str) -> None:
        """An object has come to rest on the tray: measure its shift from here."""
        self._rest[name] = (self.tray.inverse() @ self.pose(name)).apply(self._corners[name])
        self.shifts.setdefault(name, 0.0)

    def take(self, name: str, pose: Pose) -> None:
        """Hold an object at a pose in the world, until it is let go."""
        self.pinned[name] = pose
        self._rest.pop(name, None)

    def let_go(self, name: str) -> None:
        self._hold_pinned()
        del self.pinned[name]

    def measure(self) -> None:
        for name, pose in self.load.items():
            shift = np.linalg.norm(pose.apply(self._corners[name]) - self._rest[name], axis=1).max()
            self.shifts[name] = max(self.shifts[name], float(shift))

    def _hold_pinned(self) -> None:
        for name, pose in self.pinned.items():
            joint = self._joint(name)
            joint.qpos[:] = (*pose.position, *np.roll(pose.orientation, 1))
            joint.qvel[:] = 0

    def _joint(self, body: str):
        return self._data.joint(self._model.body(body).jntadr[0])
