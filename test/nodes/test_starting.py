"""Starting and stopping the executables, and the demo."""

import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import matplotlib.image
import yaml
from test_manual import reference

from robustness_ros.msg import ContactGraph, Status
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.demo.local import Processes, example
from robustness_ros.nodes.governor.settings import GovernorSettings
from robustness_ros.nodes.nav2.settings import LimiterSettings
from robustness_ros.nodes.runtime import settings

ROOT = Path(__file__).resolve().parents[2]
KINDS = (
    settings.TrackerSettings,
    settings.ServerSettings,
    settings.LimitsSettings,
    LimiterSettings,
    GovernorSettings,
)
DEFAULTS = {item.name: item.default for kind in KINDS for item in fields(kind)}


def test_the_parameter_file_holds_every_default():
    listed = yaml.safe_load((ROOT / "config" / "robustness.yaml").read_text())["/**"]["ros__parameters"]
    assert listed == DEFAULTS


def test_the_recommended_file_has_only_real_parameters():
    listed = yaml.safe_load((ROOT / "config" / "mobile_base.yaml").read_text())["/**"]["ros__parameters"]
    assert listed and all(type(value) is type(DEFAULTS[name]) for name, value in listed.items())


def test_the_reference_names_every_parameter_and_service():
    page = reference("ros.md")
    names = [*DEFAULTS, *(file.stem for file in (ROOT / "srv").iterdir())]
    assert [name for name in names if f"`{name}`" not in page] == []


def test_the_nodes_start_without_the_libraries_that_they_seldom_need():
    code = """
import sys, robustness_ros.nodes.nav2.node, robustness_ros.nodes.governor.node
print("robustness_ros.analysis" in sys.modules)
import robustness_ros.nodes.tracker.node, robustness_ros.nodes.msa.node
print("matplotlib" in sys.modules)
import robustness_ros.nodes.server.node, robustness_ros.nodes.runtime.worker_process as worker
worker.load_compiled_code()
print({"trimesh", "osqp", "toppra", "collada", "matplotlib.figure"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "False",
        "False",
        "set()",
    ]


def test_a_missing_or_malformed_scene_is_named_until_it_is_mended(tmp_path):
    file = tmp_path / "late.yaml"
    with (
        Processes(tmp_path, {"scene_file": str(file)}, ["scene_tracker"], "/late") as nodes,
        Client("client", "/late") as client,
    ):

        def expect(code, cause):
            client.expect("contact_graph", lambda m: m.status.code == code and cause in m.status.message)

        client.watch(ContactGraph, "contact_graph")
        expect(Status.NO_SCENE, "late.yaml")
        file.write_text("version: 1\nobjects:\n- {name: a, mas: 1, box: [1, 1, 1]}\n")
        expect(Status.NO_SCENE, "'mas'")
        file.write_text(example("cube").read_text())
        expect(Status.OK, "")
        assert nodes.stop() == {"scene_tracker": 0}
        expect(Status.STALE, "stopped")
        assert "Traceback" not in nodes.output()


def test_a_bad_parameter_at_the_start_gets_one_line(tmp_path):
    with Processes(tmp_path, {"safety_factor": 1.5}, ["msa_publisher"], "/bad") as nodes:
        assert nodes.running["msa_publisher"].wait(120) == 2
        (line,) = nodes.output().splitlines()
    assert "safety_factor must be from 0.01 to 1" in line


def test_ctrl_c_during_the_imports_exits_cleanly(tmp_path):
    with Processes(tmp_path, {}, ["robustness_suite"], "/early") as nodes:
        process = nodes.running["robustness_suite"]
        wait_for(lambda: "rclpy" in Path(f"/proc/{process.pid}/maps").read_text(), "the first import")
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 0
        assert "Traceback" not in nodes.output()


def test_the_demo_shows_the_answers_change_and_saves_its_picture(tmp_path):
    command = [sys.executable, "-m", "robustness_ros.nodes.demo", "picture.png"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (run.returncode, run.stderr) == (0, ""), run.stderr
    lines = [line for line in run.stdout.splitlines() if "any horizontal direction" in line]
    before, after = (float(line.split(": ")[1].split()[0]) for line in lines)
    # First the load slides. At the edge, the tin's centre is 12 mm inside it and 50 mm above it.
    assert 0.97 < before / (0.5 * 9.81) < 1.001
    # Sliding does not depend on the noisy poses, but those 12 mm do. The tracker promises 10% under this noise.
    assert 0.9 < after / (9.81 * 12 / 50) < 1.1
    assert matplotlib.image.imread(tmp_path / "picture.png").std() > 0.05
