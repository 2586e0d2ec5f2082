"""The executables: each spins some nodes until it is told to stop."""

from __future__ import annotations

import importlib
import os
import signal
import sys
from typing import Any

_TRACKER = "tracker.node.SceneTracker"
_SERVER = "server.node.RobustnessServer"
_LIMITS = "msa.node.MsaPublisher"
EXECUTABLES = {
    "scene_tracker": [_TRACKER],
    "robustness_server": [_SERVER],
    "msa_publisher": [_LIMITS],
    "robustness_suite": [_TRACKER, _SERVER, _LIMITS],
    "nav2_limiter": ["nav2.node.Nav2Limiter"],
    "velocity_governor": ["governor.node.VelocityGovernor"],
    "demo_tray": ["demo.tray.DemoTray"],
}
_WORKERS = {_TRACKER: 1, _SERVER: 4, _LIMITS: 2}
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PUTTING_AWAY = 4  # seconds; less than launch waits before it reports a node that does not stop


def main(executable: str) -> int:
    """Run until Ctrl-C, and return the exit code: 0, or 2 for a bad start."""
    # Until ROS starts there is nothing to put away, and importing or compiling may take long.
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: os._exit(0))
    # The problems are small, and several processes share the cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    try:
        return _run(executable)
    except ModuleNotFoundError as error:
        print(f"error: {error}; docs/tutorial.md lists the pip packages that the nodes need", file=sys.stderr)
        return 2
    finally:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)


def _run(executable: str) -> int:
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from robustness_ros.errors import RobustnessError
    from robustness_ros.nodes.runtime.base import BaseNode
    from robustness_ros.nodes.runtime.exit_timer import exit_after
    from robustness_ros.nodes.runtime.loop import Loop

    kinds = [_load(path) for path in EXECUTABLES[executable]]
    if workers := sum(_WORKERS.get(path, 0) for path in EXECUTABLES[executable]):
        from robustness_ros.nodes.runtime.processes import fork_spares

        fork_spares(workers)
    # From here on, stopping is a flag: an exception could land anywhere.
    stop: list[int] = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda received, _: stop.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    loop = Loop()
    nodes = []
    code = 1
    try:
        for kind in kinds:
            nodes.append(kind(loop=loop) if issubclass(kind, BaseNode) else kind())
            loop.add_node(nodes[-1])
        loop.run(lambda: stop)
        for node in nodes:
            node.farewell()
        code = 0
    except RobustnessError as error:
        print(f"error: {error}", file=sys.stderr)
        code = 2
    finally:
        exit_after(_PUTTING_AWAY, code)
        loop.abandon()
        for node in nodes:
            if node.executor is not None:
                node.executor.shutdown(0)  # left to the garbage collector, it may print a traceback
            node.destroy_node()
        rclpy.try_shutdown()
    return code


def _load(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"robustness_ros.nodes.{module}"), name)
