"""Runs the launch tests wherever launch is installed. `colcon test` runs the same files."""

import subprocess
import sys
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory

pytest.importorskip(
    "launch_testing", reason="launch is not on PyPI; the same scenarios have run on child processes"
)


@pytest.mark.parametrize("name", ["suite", "demo"])
def test_launch(name, tmp_path):
    file = Path(__file__).parent / "launch_tests" / f"{name}.py"
    command = [sys.executable, "-m", "launch_testing.launch_test", str(file)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1200)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Ran 0 tests" not in run.stderr


INCLUDING = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown, TimerAction

def report(context):
    print("afterwards:", sorted(context.launch_configurations.items()))

service = LaunchService()
later = [DeclareLaunchArgument(name, default_value="its own") for name in ("params_file", "use_sim_time")]
ending = TimerAction(period=1.0, actions=[Shutdown()])
actions = [IncludeLaunchDescription(sys.argv[1]), *later, OpaqueFunction(function=report), ending]
service.include_launch_description(LaunchDescription(actions))
sys.exit(service.run())
"""


@pytest.mark.parametrize("name", ["robustness", "demo"])
def test_a_file_that_is_included_later_gets_its_own_defaults(name, tmp_path):
    file = Path(get_package_share_directory("robustness_ros"), "launch", f"{name}.launch.py")
    command = [sys.executable, "-c", INCLUDING, str(file)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "afterwards: [('params_file', 'its own'), ('use_sim_time', 'its own')]" in run.stdout
