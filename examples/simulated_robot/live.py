"""The robot alone, for simulation.launch.py: it drives one mission before nodes that others start, and then stands."""

import contextlib
import signal

from robustness_ros.nodes.demo.client import Client

from .journey import Journey
from .missions import example_mission
from .robot import Robot
from .sources import Detections
from .world import World


def stop_once(*_: object) -> None:
    """Ctrl-C may come from the terminal and again from launch. The second must not cut the clean-up short."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> None:
    signal.signal(signal.SIGINT, stop_once)
    mission = example_mission()
    with Client("simulated_robot") as client:
        robot = Robot(mission, World(mission), client, Detections)
        print(Journey(mission, robot).play().in_words(), flush=True)
        while True:
            robot.step()


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
