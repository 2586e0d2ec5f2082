"""The command in a real terminal, where Ctrl-C is typed."""

import fcntl
import os
import pty
import re
import select
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from benchmarks.workloads import pallet
from robustness_ros.scene import save_scene

ROOT = Path(__file__).parents[2]
PATIENCE = 120  # seconds
CTRL_C = b"\x03"
ERASE = "\r\x1b[K"
# `robustness examples`, with other work in place of its own. `endless` stays in native code for hours.
PROGRAM = """
import hashlib, sys, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor
from robustness_ros.cli import examples, main
from robustness_ros.cli.report import Report
from robustness_ros.errors import SceneWarning

def endless(_=None):
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 4096)

def run(_):
{}

examples.run = run
sys.exit(main(["examples"]))
"""


class Terminal:
    def __init__(self, *words):
        self._ours, theirs = pty.openpty()
        self.text = ""

        def take_over():
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # A background job ignores it.
            fcntl.ioctl(0, termios.TIOCSCTTY)

        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        self.process = subprocess.Popen(
            [sys.executable, *words], cwd=ROOT, start_new_session=True, preexec_fn=take_over, **streams
        )
        os.close(theirs)

    def wait_for(self, pattern):
        while not re.search(pattern, self.text):
            assert self._read(), self.text

    def type(self, keys):
        os.write(self._ours, keys)

    def exit_code(self):
        code = self.process.wait(PATIENCE)
        while self._read():
            pass
        return code

    def screen(self):
        """The lines that are left to see."""
        return [line.split(ERASE)[-1].replace("^C", "") for line in self.text.split("\r\n")]

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)

    def _read(self):
        assert select.select([self._ours], [], [], PATIENCE)[0], self.text
        try:
            more = os.read(self._ours, 4096)
        except OSError:  # The other end has closed.
            return False
        self.text += more.decode()
        return bool(more)


@pytest.fixture
def terminal():
    opened = []

    def start(*words):
        opened.append(Terminal(*words))
        return opened[-1]

    yield start
    for each in opened:
        each.close()


def working(*lines):
    return "-c", PROGRAM.format("\n".join(f"    {line}" for line in lines))


@pytest.mark.parametrize(
    ("line", "shown"),
    [("msa --method equilibrium --half-spaces", r"working, [2-9] s"), ("risk", r"worlds: \d+ of 300, \d+ s")],
)
def test_work_on_a_pallet_shows_progress_and_ends_at_ctrl_c(terminal, tmp_path, line, shown):
    save_scene(pallet(3, 2, 6), tmp_path / "pallet.yaml")
    run = terminal("-m", "robustness_ros.cli", *line.split(), str(tmp_path / "pallet.yaml"))
    run.wait_for(shown)
    run.type(CTRL_C)
    assert run.exit_code() == 130
    assert [text for text in run.screen() if "note:" not in text] == [""]


@pytest.mark.parametrize(
    "work",
    [
        ["endless()"],
        ["with ThreadPoolExecutor(2) as pool:", "    list(pool.map(endless, range(2)))"],
        ["try:", "    time.sleep(1e4)", "except KeyboardInterrupt:", "    raise SystemError from None"],
        ["try:", "    time.sleep(1e4)", "except KeyboardInterrupt:", "    time.sleep(1e4)"],
    ],
    ids=["in native code", "with threads in native code", "turned into another error", "swallowed"],
)
def test_ctrl_c_ends_work_that_does_not_stop_for_it(terminal, work):
    run = terminal(*working(*work))
    run.wait_for(r"working, \d+ s")
    run.type(CTRL_C)
    assert run.exit_code() == 130
    assert run.screen() == [""]


def test_progress_leaves_warnings_and_answers_on_lines_of_their_own(terminal):
    wait = "sys.stdin.read(1)"
    warn = "warnings.warn('take care', SceneWarning)"
    run = terminal(*working(wait, warn, wait, "return Report(lines=['the answer'])"))
    for before in ("", "take care"):
        run.wait_for(rf"(?s){before}.*working, \d+ s")
        run.type(b"x\x04")
    assert run.exit_code() == 0
    assert run.screen() == ["robustness: warning: take care", "the answer", ""]
