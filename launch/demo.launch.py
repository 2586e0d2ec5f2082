"""The nodes, a loaded tray on TF whose tea tin moves, and RViz: on loopback, in a domain of their own."""

import os
from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from launch import LaunchDescription
from robustness_ros.nodes.demo.local import example, isolate


def generate_launch_description():
    suite = PythonLaunchDescriptionSource(str(Path(__file__).with_name("robustness.launch.py")))
    arguments = {"scene_file": str(example("tray")), "output_frame": "base_link"}
    actions = [
        DeclareLaunchArgument("rviz", default_value="true", description="Start RViz, if it is installed."),
        IncludeLaunchDescription(suite, launch_arguments=arguments.items()),
        Node(package="robustness_ros", executable="demo_tray", output="screen"),
    ]
    return LaunchDescription([OpaqueFunction(function=keep_local), GroupAction(actions)])


def keep_local(context):
    isolate()
    return [LogInfo(msg=f"The demo is on loopback, with ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']}")]
