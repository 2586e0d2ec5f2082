"""demo.launch.py where RViz is missing, with the other options of robustness.launch.py. Run by launch_test."""

import unittest
from pathlib import Path

import launch_testing
from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from diagnostic_msgs.msg import DiagnosticArray
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

from launch import LaunchDescription
from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.demo.client import Client, wait_for


def generate_test_description():
    source = Path(get_package_share_directory("robustness_ros"), "launch", "demo.launch.py")
    rviz = "false" if "rviz2" in get_packages_with_prefixes() else "true"
    arguments = {"rviz": rviz, "nav2": "true", "namespaced_tf": "true"}
    demo = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(source)), launch_arguments=arguments.items()
    )
    return LaunchDescription([demo, ReadyToTest()])


class Demo(unittest.TestCase):
    def test_the_limits_follow_the_tin(self):
        with Client("client") as client:
            reporting = set()
            client.node.create_subscription(
                DiagnosticArray, "/diagnostics", lambda report: reporting.add(report.status[0].name), 10
            )
            client.watch(AccelerationLimits, "acceleration_limits")
            # At the edge, the tin's centre is 12 mm inside it and 50 mm above it.
            # The poses are noisy, and the filtered ones come within a millimetre or so.
            limits = client.expect(
                "acceleration_limits",
                lambda m: m.status.code == Status.OK and abs(m.horizontal_limit - 9.81 * 12 / 50) < 0.3,
            )
            self.assertEqual(limits.header.frame_id, "base_link")
            client.expect("acceleration_limits", lambda m: m.horizontal_limit > 3)
            wait_for(lambda: len(reporting) == 4, "diagnostics from four nodes")


@launch_testing.post_shutdown_test()
class Shutdown(unittest.TestCase):
    def test_the_processes_exit_cleanly(self, proc_info):
        self.assertEqual([info.returncode for info in proc_info], [0, 0, 0])
