"""Runs the executables as child processes, out of reach of any robot on the network."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory

NODES = ("scene_tracker", "robustness_server", "msa_publisher")

_DOMAINS = range(60, 101)  # on Linux, the ports of higher domains run into the ephemeral ones
_FIRST_LOCK_PORT = 22119  # as in ROS's domain_coordinator, so that other tests see our claim
_EXIT_TIMEOUT = 60.0  # seconds
_claims: list[socket.socket] = []


def example(name: str) -> Path:
    """An installed example scene."""
    return Path(get_package_share_directory("robustness_ros"), "config", "examples", f"{name}.yaml")


def isolate() -> None:
    """Keep this process and its children on loopback, in a domain of their own. Call before rclpy.init."""
    if _claims:
        return
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(_claim_domain())


def _claim_domain() -> int:
    for domain in _DOMAINS:
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue  # the user's own, where a robot's software may be running
        claim = socket.socket()
        try:
            claim.bind(("127.0.0.1", _FIRST_LOCK_PORT + domain))
        except OSError:
            claim.close()
            continue
        _claims.append(claim)
        return domain
    raise OSError("every ROS domain for demos and tests is taken")


class Processes:
    """Executables in one namespace, with their output in NAME.log under `folder`. A context manager."""

    def __init__(
        self,
        folder: Path,
        parameters: Mapping[str, Any],
        executables: Sequence[str] = NODES,
        namespace: str = "/",
        remappings: Sequence[str] = (),
    ) -> None:
        self.running: dict[str, subprocess.Popen] = {}
        self._folder = folder
        self._executables = executables
        file = folder / "parameters.yaml"
        file.write_text(yaml.safe_dump({"/**": {"ros__parameters": dict(parameters)}}))
        self._arguments = ["--ros-args", "--params-file", str(file)]
        for remapping in (f"__ns:={namespace}", *remappings):
            self._arguments += ["-r", remapping]

    def __enter__(self) -> Processes:
        for executable in self._executables:
            self.start(executable)
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, executable: str) -> None:
        """Start one, or start it again once it has ended."""
        if executable in self.running:
            self.running[executable].wait(_EXIT_TIMEOUT)
        path = Path(get_package_prefix("robustness_ros"), "lib", "robustness_ros", executable)
        places = dict.fromkeys(["ROS_HOME", "ROS_LOG_DIR"], str(self._folder))
        with (self._folder / f"{executable}.log").open("ab") as log:
            self.running[executable] = subprocess.Popen(
                [sys.executable, str(path), *self._arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={**os.environ, **places, "PYTHONFAULTHANDLER": "1"},
            )

    def stop(self) -> dict[str, int]:
        """Send Ctrl-C to all, and return their exit codes."""
        for process in self.running.values():
            process.send_signal(signal.SIGINT)
        for process in self.running.values():
            try:
                process.wait(_EXIT_TIMEOUT)
            except subprocess.TimeoutExpired:
                process.send_signal(signal.SIGABRT)  # which prints where it hangs
        return {name: process.wait() for name, process in self.running.items()}

    def output(self) -> str:
        """All that they have printed."""
        return "".join((self._folder / f"{name}.log").read_text(errors="replace") for name in self.running)
