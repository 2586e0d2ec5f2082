"""The simulated robot, the nodes and RViz: on loopback, in a domain of their own. It needs `pip install mujoco`."""

import importlib
import importlib.util
import os
import shutil
import sys
import tempfile
from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import LaunchDescription
from robustness_ros.nodes.demo.local import isolate

SHARE = Path(__file__).parents[1]
EXAMPLES = SHARE / "examples"


def generate_launch_description():
    rviz = DeclareLaunchArgument("rviz", default_value="true", description="Start RViz, if it is installed.")
    # Outside the group, which puts back the environment that it found: a respawned node must stay on loopback too.
    local = OpaqueFunction(function=keep_local)
    return LaunchDescription([local, GroupAction([rviz, OpaqueFunction(function=start)])])


def keep_local(context):
    isolate()
    return [LogInfo(msg=f"The simulation is on loopback, with ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']}")]


def start(context):
    if importlib.util.find_spec("mujoco") is None:
        raise RuntimeError("the simulated robot needs MuJoCo: pip install mujoco")
    sys.path.append(str(EXAMPLES))
    mission = importlib.import_module("simulated_robot.missions").example_mission()
    folder = Path(tempfile.mkdtemp(prefix="simulated_robot_"))
    arguments = {
        **importlib.import_module("simulated_robot.sources").Detections.parameters(mission, folder),
        "params_file": str(SHARE / "config" / "mobile_base.yaml"),
        "use_sim_time": "true",
        "governor": "true",
        "enable_stamped_cmd_vel": "true",
    }
    suite = PythonLaunchDescriptionSource(str(SHARE / "launch" / "robustness.launch.py"))
    robot = ExecuteProcess(
        cmd=[sys.executable, "-m", "simulated_robot.live"], cwd=str(EXAMPLES), output="screen"
    )
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: shutil.rmtree(folder, ignore_errors=True))),
        IncludeLaunchDescription(suite, launch_arguments=arguments.items()),
        robot,
    ]
