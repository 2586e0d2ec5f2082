"""Every scenario of ../scenarios, on nodes that robustness.launch.py starts. Run by launch_test."""

import importlib
import sys
import tempfile
import unittest
from contextlib import ExitStack
from pathlib import Path

import launch_testing
import pytest
import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

from launch import LaunchDescription
from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.demo.local import isolate

TESTS = Path(__file__).resolve().parents[2]
sys.path.append(str(TESTS))

from nodes.rig import NAMESPACE, PARAMETERS, Rig  # noqa: E402

FOLDER = tempfile.TemporaryDirectory()


def generate_test_description():
    isolate()
    parameters = Path(FOLDER.name, "parameters.yaml")
    parameters.write_text(yaml.safe_dump({"/**": {"ros__parameters": PARAMETERS}}))
    source = Path(get_package_share_directory("robustness_ros"), "launch", "robustness.launch.py")
    arguments = {"namespace": NAMESPACE, "params_file": str(parameters), "single_process": "false"}
    suite = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(source)), launch_arguments=arguments.items()
    )
    return LaunchDescription([suite, ReadyToTest()])


class Scenarios(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.stack = ExitStack()
        cls.rig = Rig(cls.stack.enter_context(Client("rig", NAMESPACE)), Path(FOLDER.name))

    @classmethod
    def tearDownClass(cls):
        cls.stack.close()

    def setUp(self):
        self.rig.reset()


def add_scenarios():
    for file in sorted((TESTS / "nodes" / "scenarios").glob("test_*.py")):
        try:
            module = importlib.import_module(f"nodes.scenarios.{file.stem}")
        except pytest.skip.Exception as missing:
            print(f"{file.name} is left out: {missing}")
            continue
        for name, scenario in vars(module).items():
            if name.startswith("test_"):
                setattr(Scenarios, name, method_of(scenario))


def method_of(scenario):
    def method(self):
        scenario(self.rig)

    method.__name__ = scenario.__name__
    return method


add_scenarios()


@launch_testing.post_shutdown_test()
class Shutdown(unittest.TestCase):
    def test_the_nodes_exit_cleanly(self, proc_info, proc_output):
        self.assertEqual([info.returncode for info in proc_info], [0, 0, 0])
        self.assertNotIn(b"Traceback", b"".join(event.text for event in proc_output))
