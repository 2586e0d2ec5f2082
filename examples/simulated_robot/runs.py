"""Drives a mission with our limits or without them."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory

from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.demo.local import Processes, isolate

from .journey import Journey, Link, Outcome
from .missions import Mission
from .robot import Robot
from .sources import Detections, Source
from .world import World

RECOMMENDED = Path(get_package_share_directory("robustness_ros"), "config", "mobile_base.yaml")
GOVERNED = ("robustness_suite", "velocity_governor")


def drive_unlimited(mission: Mission) -> Outcome:
    """At Nav2's default limits. It needs no nodes, and so runs as fast as it can."""
    return Journey(mission, Link(World(mission))).play()


def drive_governed(mission: Mission, source: type[Source] = Detections) -> Outcome:
    """Through `velocity_governor`, in real time."""
    with running_nodes(mission, source, GOVERNED) as client:
        return Journey(mission, Robot(mission, World(mission), client, source)).play()


@contextmanager
def running_nodes(mission: Mission, source: type[Source], executables: Sequence[str]) -> Iterator[Client]:
    """The real executables, on loopback and with the recommended parameters, and a node for the robot."""
    isolate()
    recommended = yaml.safe_load(RECOMMENDED.read_text())["/**"]["ros__parameters"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parameters = {**recommended, **source.parameters(mission, folder), "use_sim_time": True}
        # Nobody looks at the heat map.
        parameters["heat_map_resolution"] = 0
        parameters["enable_stamped_cmd_vel"] = True
        with Processes(folder, parameters, executables) as nodes, Client("simulated_robot") as client:
            yield client
            if any(nodes.stop().values()) or "Traceback" in nodes.output():
                raise RuntimeError(f"A node failed:\n{nodes.output()}")
