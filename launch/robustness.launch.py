"""Starts the tracker, the server and the limits publisher, and starts again any that dies."""

import shutil
import tempfile
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix, get_package_share_directory
from launch.actions import DeclareLaunchArgument, GroupAction, LogInfo, OpaqueFunction, RegisterEventHandler
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchDescription

SHARE = Path(get_package_share_directory("robustness_ros"))
# Arguments that override the parameter of the same name, unless they are left empty.
OVERRIDES = {
    "scene_file": (str, "The scene to track."),
    "catalogue_file": (str, "Masses for the objects of a planning scene or a detector."),
    "planning_scene_topic": (str, "Follow MoveIt's planning scene, usually /monitored_planning_scene."),
    "detections_topic": (str, "Follow this topic of vision_msgs/Detection3DArray."),
    "gravity_frame": (str, "Gravity is along -z of this TF frame."),
    "output_frame": (str, "The frame of the acceleration limits."),
    "joint_limits_file": (str, "MoveIt's joint_limits.yaml, for retiming joint trajectories."),
    "method": (str, "The method of analysis."),
    "enable_stamped_cmd_vel": (bool, "The governor's commands are TwistStamped, and not Twist."),
    "use_sim_time": (bool, "Follow /clock."),
}
OPTIONS = {
    "params_file": (str(SHARE / "config" / "robustness.yaml"), "The parameters."),
    "namespace": ("", "The namespace of the nodes."),
    "namespaced_tf": ("false", "Use tf and tf_static in the namespace, so that several robots can run."),
    "single_process": ("true", "Run the three nodes in one process, which takes half the memory."),
    "nav2": ("false", "Also start nav2_limiter."),
    "governor": ("false", "Also start velocity_governor."),
    "cmd_vel_in": ("cmd_vel_in", "The topic on which the governor takes commands."),
    "cmd_vel_out": ("cmd_vel_out", "The topic on which it passes them on to the base."),
    "rviz": ("false", "Also start RViz."),
    "respawn": ("true", "Start a node again if it dies."),
    "state_directory": (
        "",
        "Keeps scene changes and the robot's own Nav2 limits. Empty: scene changes last for this launch only.",
    ),
}
OPTIONAL_PACKAGES = {"planning_scene_topic": "moveit_msgs", "detections_topic": "vision_msgs"}
RESPAWN_DELAY = 2.0  # seconds


def generate_launch_description():
    arguments = {**{name: ("", text) for name, (_, text) in OVERRIDES.items()}, **OPTIONS}
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    # The group keeps these defaults from files that are included later: Nav2's have arguments of the same names.
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=start)])])


def start(context):
    def value(name):
        return LaunchConfiguration(name).perform(context)

    def chosen(name):
        return IfCondition(LaunchConfiguration(name)).evaluate(context)

    # launch_ros would only warn, and start the nodes without the margins that the file was to give them.
    if not Path(value("params_file")).is_file():
        raise FileNotFoundError(f"params_file {value('params_file')!r} is not a file")
    # Said once here, as the tracker would say it at every respawn.
    for name, package in OPTIONAL_PACKAGES.items():
        if value(name) and not is_installed(package):
            raise RuntimeError(f"{name} needs the ROS package {package}, which is not installed")
    # Evaluated now: by the time of a respawn, an including file may have given these names other values.
    overrides = {
        name: ParameterValue(value(name), value_type=str) if kind is str else chosen(name)
        for name, (kind, _) in OVERRIDES.items()
        if value(name)
    }
    shared = {
        "namespace": value("namespace"),
        "remappings": [
            *([("/tf", "tf"), ("/tf_static", "tf_static")] if chosen("namespaced_tf") else []),
            *((topic, value(topic)) for topic in ("cmd_vel_in", "cmd_vel_out") if value(topic) != topic),
        ],
        "output": "screen",
    }
    state, actions = state_directory(value("state_directory"))
    executables = ["scene_tracker", "robustness_server", "msa_publisher"]
    if chosen("single_process"):
        executables = ["robustness_suite"]
    executables += ["nav2_limiter"] * chosen("nav2") + ["velocity_governor"] * chosen("governor")
    for executable in executables:
        kept = state / "scene.cdr"
        if executable == "nav2_limiter":
            # The smoother may outlive this launch, so with no folder given the limiter picks a lasting file.
            kept = state / "nav2.json" if value("state_directory") else ""
        parameters = [
            value("params_file"),
            {**overrides, "state_file": ParameterValue(str(kept), value_type=str)},
        ]
        respawn = {"respawn": chosen("respawn"), "respawn_delay": RESPAWN_DELAY}
        actions.append(
            Node(package="robustness_ros", executable=executable, parameters=parameters, **respawn, **shared)
        )
    if chosen("rviz") and not is_installed("rviz2"):
        actions.append(LogInfo(msg="RViz is left out, because the package rviz2 is not installed"))
    elif chosen("rviz"):
        arguments = ["-d", str(SHARE / "rviz" / "robustness.rviz")]
        clock = {"use_sim_time": overrides.get("use_sim_time", False)}
        actions.append(
            Node(package="rviz2", executable="rviz2", arguments=arguments, parameters=[clock], **shared)
        )
    return actions


def is_installed(package):
    """Asked beforehand: an action that fails aborts the launch, and leaves the nodes before it running."""
    try:
        return bool(get_package_prefix(package))
    except PackageNotFoundError:
        return False


def state_directory(given):
    """Where a respawned node finds what it knew, and the actions that clear it away."""
    if given:
        Path(given).mkdir(parents=True, exist_ok=True)
        return Path(given), []
    folder = tempfile.mkdtemp(prefix="robustness_ros_")
    remove = OnShutdown(on_shutdown=lambda *_: shutil.rmtree(folder, ignore_errors=True))
    return Path(folder), [RegisterEventHandler(remove)]
