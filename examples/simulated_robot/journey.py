"""Plays a mission tick by tick, and keeps what happened."""

import math
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from robustness_ros.scene import Pose

from .driver import GOAL_TOLERANCE, TOP_SPEED, Driver
from .hand import Hand
from .missions import Mission
from .world import NAV2_ACCELERATIONS, TICK, World

SLID = 0.005  # metres by which a corner of an object must move for the load to be lost
FELL = 0.05  # metres
PLANNING_TICKS = 5  # which makes 20 Hz, the rate of Nav2's controller and smoother

_SAMPLE_TICKS = 5
_GRACE = 1.0  # seconds from when the camera first shows a change, until the limits must allow for it
_LONGEST_WAIT = 30.0  # seconds for one stage


class Sample(NamedTuple):
    """One moment. `limits` is the latest `AccelerationLimits`, if there are nodes."""

    time: float
    base: Pose
    objects: dict[str, Pose]  # in the world
    load: list[str]
    is_handled: bool
    limits: Any


@dataclass
class Outcome:
    """
    Attributes:
        driving_time: seconds, without the stop.
        shifts: by name, the most metres that a corner of each object has moved on the tray.
        deviation: the most metres by which the base left its path.
        pace: simulated seconds for each second of the wall clock.
    """

    arrived: bool = False
    driving_time: float = 0.0
    deviation: float = 0.0
    pace: float = 0.0
    shifts: dict[str, float] = field(default_factory=dict)
    samples: list[Sample] = field(default_factory=list)

    @property
    def lost(self) -> dict[str, str]:
        """By name, "fell" or "slid"."""
        return {
            name: "fell" if shift > FELL else "slid" for name, shift in self.shifts.items() if shift > SLID
        }

    def in_words(self) -> str:
        journey = f"It {'arrived' if self.arrived else 'gave up'} after {self.driving_time:.1f} s of driving."
        if self.lost:
            return f"{journey} Lost: {', '.join(f'{name} {how}' for name, how in self.lost.items())}."
        return f"{journey} Nothing fell, and nothing moved by more than {1000 * max(self.shifts.values()):.1f} mm."


class Link:
    """What stands between the planner and the wheels. This one is a wire: the base drives at its own limits.

    Attributes:
        limits: the latest `AccelerationLimits`, if any.
        top_speed, braking: the m/s and the m/s^2 that the planner can count on.
    """

    def __init__(self, world: World) -> None:
        self.world = world
        self.limits: Any = None
        self.top_speed = TOP_SPEED
        self.braking = float(NAV2_ACCELERATIONS[0])

    def start(self) -> None:
        """Return once the robot may drive."""

    def step(self) -> None:
        self.world.step()

    def command(self, speed: float, yaw_rate: float) -> None:
        self.world.command(speed, yaw_rate)

    def handle(self, stage: str) -> None:
        """The hand has reached a new stage."""

    def has_shown(self, name: str, since: float) -> bool:
        """Whether the nodes have been told of an object as it has been since some time."""
        return True


class Journey:
    def __init__(self, mission: Mission, link: Link) -> None:
        self._mission = mission
        self._link = link
        self._world = link.world
        self._ticks = 0
        self._outcome = Outcome(shifts=link.world.shifts)

    def play(self) -> Outcome:
        first, second = self._mission.legs
        self._link.start()
        began = self._world.time
        began_on_the_wall = time.monotonic()
        if self._drive(Driver(first)):
            self._handle()
            self._outcome.arrived = self._drive(Driver(second))
        self._outcome.pace = (self._world.time - began) / (time.monotonic() - began_on_the_wall)
        return self._outcome

    def _drive(self, driver: Driver) -> bool:
        """Whether it arrived."""
        world = self._world
        link = self._link
        began = world.time
        while not driver.has_stopped and world.time - began < _LONGEST_WAIT:
            if self._ticks % PLANNING_TICKS == 0:
                link.command(*driver.command(world.pose(), world.velocity, link.top_speed, link.braking))
            self._step()
        self._outcome.driving_time += world.time - began
        self._outcome.deviation = max(self._outcome.deviation, driver.deviation)
        return driver.has_stopped and driver.miss <= GOAL_TOLERANCE

    def _handle(self) -> None:
        world = self._world
        hand = Hand(world, self._mission.change)
        while hand.stage != "done":
            before = hand.stage
            hand.step()
            if hand.stage != before:
                self._link.handle(hand.stage)
            self._step(is_handled=True)
        done_at = world.time
        while not self._link.has_shown(self._mission.change.name, done_at):
            self._step(is_handled=True)
        for _ in range(math.ceil(_GRACE / TICK)):
            self._step(is_handled=True)

    def _step(self, is_handled: bool = False) -> None:
        world = self._world
        self._link.step()
        self._ticks += 1
        if self._ticks % _SAMPLE_TICKS == 0:
            world.measure()
            objects = {item.name: world.pose(item.name) for item in self._mission.items}
            sample = Sample(
                world.time, world.pose(), objects, list(world.load), is_handled, self._link.limits
            )
            self._outcome.samples.append(sample)
