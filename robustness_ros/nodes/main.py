"""The executables: each spins some nodes until it is told to stop."""

from __future__ import annotations

import importlib
import os
import signal
import sys
import traceback
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rclpy.executors import Executor

_TRACKER = "tracker.node.SceneTracker"
_SERVER = "server.node.RobustnessServer"
_LIMITS = "msa.node.MsaPublisher"
EXECUTABLES = {
    "scene_tracker": [_TRACKER],
    "robustness_server": [_SERVER],
    "msa_publisher": [_LIMITS],
    "robustness_suite": [_TRACKER, _SERVER, _LIMITS],
    "nav2_limiter": ["nav2.node.Nav2Limiter"],
    "demo_tray": ["demo.tray.DemoTray"],
}
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def main(executable: str) -> int:
    """Run until Ctrl-C, and return the exit code: 0, or 2 for a bad start."""
    # Stopping is a flag, set from the first moment: an exception could land anywhere, in an import too.
    stop: list[int] = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda received, _: stop.append(received))
    # The problems are small, and several processes share the cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    try:
        return _run(executable, stop)
    except ModuleNotFoundError as error:
        print(f"error: {error}; docs/tutorial.md lists the pip packages that the nodes need", file=sys.stderr)
        return 2
    finally:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)


def _run(executable: str, stop: list[int]) -> int:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from robustness_ros.errors import RobustnessError

    kinds = [_load(path) for path in EXECUTABLES[executable]]
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    executor, nodes = SingleThreadedExecutor(), []
    try:
        for kind in kinds:
            nodes.append(kind())
            executor.add_node(nodes[-1])
        _spin(executor, stop)
        for node in nodes:
            node.farewell()
        return 0
    except RobustnessError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()


def _load(path: str) -> type:
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"robustness_ros.nodes.{module}"), name)


def _spin(executor: Executor, stop: list[int]) -> None:
    """Each node has timers on the steady clock, so the wait always ends and the flag is seen."""
    while not stop and executor.context.ok():
        try:
            executor.spin_once()
        except Exception:
            # rclpy itself raises on text that is not UTF-8, and on a reply to a client that has gone.
            traceback.print_exc()
