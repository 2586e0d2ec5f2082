"""Runs the example client, and the one in the docs as it is written there."""

import re
import subprocess
import sys
from pathlib import Path

from nodes.rig import NAMESPACE
from pytest import approx
from scenes import G

from robustness_ros.nodes.demo.local import example
from robustness_ros.scene import load_scene

ROOT = Path(__file__).resolve().parents[3]
TIN_WEIGHT = 0.2 * G


def run_client(rig, script):
    """What a script prints, by the words before each line's first colon."""
    rig.load(load_scene(example("tray")))
    command = [sys.executable, str(script), "--ros-args", "-r", f"__ns:={NAMESPACE}"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert run.returncode == 0, run.stderr
    return dict(line.split(": ", 1) for line in run.stdout.splitlines())


def number(text):
    return float(re.match(r"[\d.]+", text)[0])


def test_the_client_for_each_service(rig):
    printed = run_client(rig, ROOT / "examples" / "ros_client.py")
    assert number(printed["push"]) == approx(TIN_WEIGHT * 0.035 / 0.1, rel=0.01)
    assert printed["push"].endswith("['tea']")
    assert number(printed["torque"]) == approx((TIN_WEIGHT + 5) * 0.035, rel=0.01)
    assert 0 < number(printed["weakest on tea"]) <= number(printed["push"]) * 1.01
    assert printed["stands"].startswith("[True, False]") and "carton" in printed["stands"]
    assert number(printed["place at height"]) == approx(0.025, abs=1e-3)
    assert printed["take off"] == "['tea', 'carton']"
    assert printed["poses with room for the gripper"] == "3"
    assert printed["still stands"] == "True"


def test_the_planners_client(rig):
    page = (ROOT / "docs" / "planners.md").read_text()
    script = rig.folder / "page.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    printed = run_client(rig, script)
    assert number(printed["accelerate at"]) == approx(0.5 * G, rel=0.02)
    assert number(printed["least margin"]) == approx(0.5 * G / 4, rel=0.01)
    assert "safe: True" in printed["least margin"]
