"""Where a worker's process comes from: a fork made at start-up, or else a new interpreter.

A fork shares the libraries and the compiled code with its node, where an interpreter needs seconds and over 100 MB
for its own. But forking is safe only before ROS has started its threads, so a replacement is never a fork.
"""

from __future__ import annotations

import gc
import os
import signal
import socket
import subprocess
import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from rclpy.serialization import serialize_message
from visualization_msgs.msg import MarkerArray

from robustness_ros.nodes.runtime.worker_process import DROP_SIGNAL, load_compiled_code, serve

# Ctrl-C is for the node, which then ends its workers. A process unblocks the other once it can handle it.
_BLOCKED = {signal.SIGINT, DROP_SIGNAL}
_BOOT = (
    "import sys; sys.path[:] = sys.argv[3:]; from robustness_ros.nodes.runtime.worker_process import serve; "
    "serve(*map(int, sys.argv[1:3]))"
)


class WorkerProcess:
    """A child process in `worker_process.serve`, and the connection to it."""

    def __init__(self, fork: bool) -> None:
        ours, theirs = socket.socketpair()
        arguments = theirs.fileno(), os.getpid()
        self._interpreter: subprocess.Popen | None = None
        self._reaped = False
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _BLOCKED)  # which the child inherits
        try:
            if fork:
                self._pid = os.fork()
                if not self._pid:
                    ours.close()
                    _serve_as_fork(*arguments)
            else:
                command = [sys.executable, "-c", _BOOT, *map(str, arguments), *sys.path]
                self._interpreter = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, pass_fds=arguments[:1]
                )
                self._pid = self._interpreter.pid
            self.connection = Connection(ours.detach())
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            ours.close()
            theirs.close()

    @property
    def alive(self) -> bool:
        """Between jobs a process says nothing, so anything to read is the end of its connection."""
        return not self.connection.poll()

    def send_signal(self, number: int) -> None:
        if not self._reaped:
            with suppress(ProcessLookupError):
                os.kill(self._pid, number)

    def end(self) -> None:
        """Kill it, and wait until it has gone."""
        self.send_signal(signal.SIGKILL)
        self._reaped = True
        if self._interpreter is not None:
            self._interpreter.wait()
        else:
            os.waitpid(self._pid, 0)
        self.connection.close()


_spares: list[WorkerProcess] = []


def fork_spares(count: int) -> None:
    """Call from the main thread, once all is imported, and before `rclpy.init`."""
    load_compiled_code()
    # A process's first message imports ROS's interface parser, which is large enough to be worth sharing.
    serialize_message(MarkerArray())
    gc.collect()
    gc.freeze()  # or each collection would write to every object, and so copy the shared pages
    sys.stdout.flush()
    for _ in range(count):
        _spares.append(WorkerProcess(fork=True))


def new_process() -> WorkerProcess:
    """A spare, while there is one. An interpreter dies with the thread that asked for it."""
    try:
        return _spares.pop(0)
    except IndexError:
        return WorkerProcess(fork=False)


def has_spare() -> bool:
    return bool(_spares)


def _serve_as_fork(descriptor: int, parent: int) -> None:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        for sibling in _spares:
            sibling.connection.close()
        serve(descriptor, parent)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)
