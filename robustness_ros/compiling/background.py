"""Compiling in another process, which may outlive the one that asked.

An order is a file in a folder of the cache. One process works through that folder while it holds the folder's lock,
and ends when no order is left. All programs that run from one installation share it.

The process ends by itself within a few minutes. Notes on its id and its progress are warnings of the logger
`robustness_ros`.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, NamedTuple

from robustness_ros.compiling import store
from robustness_ros.compiling.fingerprint import fingerprint
from robustness_ros.compiling.numba_internals import Signature

_WANTED = ".wanted"
_FAILED = ".failed"  # An order that cannot be filled is not given again.
_START_SECONDS = 10.0  # far more than Python needs to start
# The first process ends at once, so that the caller is left with no child to wait for.
_BOOT = """
import os, sys
if pid := os.fork():
    os.write(int(sys.argv[1]), b"%d" % pid)
else:
    sys.path[:] = sys.argv[3:]
    from robustness_ros.compiling.background import fill_orders
    fill_orders(sys.argv[2])
os._exit(0)
"""
_LOG = logging.getLogger(__name__)


class Order(NamedTuple):
    """One function to compile for one signature. `key` is the name that its code gets in the cache."""

    key: str
    module: str
    function: str
    signature: Signature


class Compiler:
    """The other process, as one that gives orders sees it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._orders: dict[str, Path] = {}
        self._handed_over: set[str] = set()  # the orders that were there when we last started a process
        self._announced = ""
        self._is_possible = sys.platform != "win32" and bool(sys.executable) and not hasattr(sys, "frozen")

    def ask(self, order: Order) -> bool:
        """Have an order filled before all others. False once it has been filled, or if it never will be."""
        with self._lock:
            root = store.cache_root()
            if root is None or not self._is_possible:
                return False
            try:
                return self._place(order, root) and self._keep_running(order)
            except (OSError, pickle.PicklingError, subprocess.SubprocessError):
                _LOG.debug("cannot compile in the background", exc_info=True)
                self._is_possible = False
                return False

    def progress(self) -> str:
        """How many of this process's orders are done."""
        with self._lock:
            done = sum(not os.path.exists(file) for file in self._orders.values())
            return f"{done} of {len(self._orders)} parts done"

    def _place(self, order: Order, root: Path) -> bool:
        """Whether the order is waiting. The one with the latest date is filled first."""
        if order.key in self._orders:
            try:
                os.utime(self._orders[order.key])
            except FileNotFoundError:
                return False
            return True
        name = f"{_folder_name()}/{order.key}{_WANTED}"
        if (root / name).with_suffix(_FAILED).exists() or not store.write(name, pickle.dumps(order)):
            return False
        self._orders[order.key] = root / name
        return True

    def _keep_running(self, order: Order) -> bool:
        """Start a process if there is none, and tell the user of it."""
        file = self._orders[order.key]
        with open(file.with_name("lock"), "a+b", buffering=0) as lock:
            if _take(lock):
                if not file.exists():
                    return False
                if order.key in self._handed_over:
                    raise ChildProcessError("the compiler was ended, or could not start")
                self._handed_over.update(self._orders)
                _start(lock)
            lock.seek(0)
            pid = lock.read().decode(errors="replace")
        if pid.isdigit() and pid != self._announced:
            self._announced = pid
            _LOG.warning(
                "Process %s is compiling the solvers of robustness_ros in the background, and ends by itself "
                "within a few minutes. Until then, answers are the same but slower.",
                pid,
            )
        return True


def fill_orders(folder_name: str) -> None:
    """The work of the other process."""
    root = store.cache_root()
    while root is not None and (files := list((root / folder_name).glob(f"*{_WANTED}"))):
        file = max(files, key=os.path.getmtime)
        stored = store.read(f"{folder_name}/{file.name}")
        if stored is None or _fill(stored):
            file.unlink()
        else:
            file.replace(file.with_suffix(_FAILED))


def _fill(stored: bytes) -> bool:
    with suppress(Exception):  # Whoever needs the code will compile it, and so meet the error.
        order = pickle.loads(stored)
        kernel = getattr(import_module(order.module), order.function)
        return kernel.fill(order)
    return False


@cache
def _folder_name() -> str:
    return f"orders-{fingerprint(sys.executable, __file__)}"


def _take(lock: BinaryIO) -> bool:
    import fcntl

    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _start(lock: BinaryIO) -> None:
    """The process inherits the lock. It holds no terminal or pipe, so nobody who reads our output waits for it."""
    lock.truncate(0)
    paths = map(os.path.abspath, sys.path)
    subprocess.run(
        [sys.executable, "-c", _BOOT, str(lock.fileno()), _folder_name(), *paths],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[lock.fileno()],
        start_new_session=True,
        timeout=_START_SECONDS,
        check=True,
    )
