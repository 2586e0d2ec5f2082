"""A camera on a mast of the base, with a pose estimator's faults."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.scene import Box, Cylinder, Pose

from .loads import Item
from .missions import Mission
from .world import World

CAMERA_IN_BASE = Pose.from_rpy((-0.45, 0, 1.1), (-2.5, 0, -math.pi / 2))

_RANGE = 1.0  # metres from the middle of the tray


@dataclass(frozen=True)
class Faults:
    """Lengths are metres and angles radians, each one standard deviation an axis. Times are seconds.

    Attributes:
        position_bias, angle_bias: stay the same for an object all through a mission.
        lost_frames: the share of frames that never arrive.
        missed_objects: the share of objects that are left out of a frame, though in view.
        occlusion: the longest time for which one object after another is hidden.
        flips: whether each frame gives any one of the orientations that look alike.
    """

    position_noise: float = 0.002
    angle_noise: float = math.radians(1)
    position_bias: float = 0.001
    angle_bias: float = math.radians(0.5)
    latency: float = 0.1
    lost_frames: float = 0.1
    missed_objects: float = 0.1
    occlusion: float = 1.5
    flips: bool = True


class Frame(NamedTuple):
    """When it was taken, and the objects in it with their poses in the camera's frame."""

    time: float
    sightings: list[tuple[Item, Pose]]


class Camera:
    def __init__(self, mission: Mission, faults: Faults) -> None:
        self._items = mission.items
        self._faults = faults
        self._rng = np.random.default_rng([mission.seed, 1])
        self._biases = {
            item.name: self._error(faults.position_bias, faults.angle_bias) for item in self._items
        }
        self._on_the_way: deque[Frame] = deque()
        self._hidden = ""
        self._hidden_until = math.inf
        self._hide_next_at = math.inf

    def start_occlusions(self, time: float) -> None:
        """An object that was never seen cannot be accounted for, so all are in view at first."""
        self._hide_next_at = time

    def shoot(self, world: World) -> None:
        if world.time >= self._hide_next_at:
            self._hidden = self._rng.choice(list(world.load))
            self._hidden_until = world.time + self._faults.occlusion * self._rng.uniform(0.3, 1)
            self._hide_next_at = self._hidden_until + self._rng.uniform(1, 3)
        if self._rng.random() < self._faults.lost_frames:
            return
        seen = [self._items[k] for k in self._rng.permutation(len(self._items))]
        seen = [item for item in seen if self._sees(item.name, world)]
        world_in_camera = (world.pose() @ CAMERA_IN_BASE).inverse()
        sightings = [(item, world_in_camera @ self.measured(item, world)) for item in seen]
        self._on_the_way.append(Frame(world.time, sightings))

    def arrived(self, time: float) -> list[Frame]:
        frames = []
        while self._on_the_way and self._on_the_way[0].time + self._faults.latency <= time:
            frames.append(self._on_the_way.popleft())
        return frames

    def measured(self, item: Item, world: World, frames: int = 1) -> Pose:
        """Its pose in the world, as the mean of so many frames gives it."""
        faults = self._faults
        noise = self._error(faults.position_noise / math.sqrt(frames), faults.angle_noise / math.sqrt(frames))
        pose = world.pose(item.name) @ self._biases[item.name] @ noise
        return pose @ self._flip(item) if faults.flips else pose

    def _sees(self, name: str, world: World) -> bool:
        is_hidden = name == self._hidden and world.time < self._hidden_until
        in_range = math.dist(world.pose(name).position, world.tray.position) < _RANGE
        return in_range and not is_hidden and self._rng.random() >= self._faults.missed_objects

    def _error(self, metres: float, radians: float) -> Pose:
        return Pose.from_rpy(self._rng.normal(0, metres, 3), self._rng.normal(0, radians, 3))

    def _flip(self, item: Item) -> Pose:
        shape = item.body.shape
        over, around = math.pi * self._rng.integers(2, size=2)
        if isinstance(shape, Cylinder):
            return Pose.from_rpy((0, 0, 0), (over, 0, self._rng.uniform(0, 2 * math.pi)))
        if isinstance(shape, Box):
            quarter = math.pi / 2 * self._rng.integers(2) * (shape.size[0] == shape.size[1])
            return Pose.from_rpy((0, 0, 0), (over, 0, around + quarter))
        turn = Rotation.from_euler("z", around if item.symmetry else 0.0)
        middle = item.body.mass_properties.center
        return Pose(middle - turn.apply(middle.copy()), turn.as_quat())
