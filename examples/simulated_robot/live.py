"""The robot alone, for simulation.launch.py: it drives one mission before nodes that others start, and then stands."""

import contextlib

from robustness_ros.nodes.demo.client import Client

from .journey import Journey
from .missions import example_mission
from .robot import Robot
from .sources import Detections
from .world import World


def main() -> None:
    mission = example_mission()
    with Client("simulated_robot") as client:
        robot = Robot(mission, World(mission), client, Detections)
        print(Journey(mission, robot).play().in_words(), flush=True)
        while True:
            robot.step()


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
