"""With an empty cache, a call is interpreted while another process compiles, and the user is told."""

import re

COUNT = """
import numpy as np
counter = np.zeros(1, np.int64)
count_up(counter, 1_000_000)
print(counter[0])
"""


def test_the_first_run_is_interpreted_and_names_the_process_that_fills_the_cache(program):
    assert program.run() == ["3.0", "interpreted"]
    assert len(re.findall(r"Process \d+ is compiling", program.stderr)) == 1
    program.wait_for_compiler()
    assert program.run() == ["3.0", "loaded"]
    assert program.stderr == ""


def test_a_long_call_says_why_it_waits_and_starts_afresh_as_machine_code(program):
    at_once = "from robustness_ros.compiling import waiting; waiting._next_line = 0"
    assert program.run(COUNT, at_once) == ["1000000000"]
    assert "to be compiled for this computer: 0 of 1 parts done" in program.stderr


def test_a_compiler_that_is_ended_is_not_waited_for(program):
    ended = """
import logging, os, signal
from robustness_ros.compiling import kernel

class Ender(logging.Handler):
    def emit(self, record):
        print("ended")
        os.kill(int(record.args[0]), signal.SIGKILL)

logging.getLogger("robustness_ros.compiling.background").addHandler(Ender())
kernel._PATIENCE = 0.2
"""
    assert program.run(COUNT, ended) == ["ended", "1000000000"]
    assert "this process is doing count_up" in program.stderr


def test_an_order_that_cannot_be_filled_is_given_once(program):
    unknown_elsewhere = "@compiled\ndef half(x):\n    return x / 2\nprint(half(1.0))"
    assert program.run(unknown_elsewhere) == ["0.5"]
    program.wait_for_compiler()
    assert program.run(unknown_elsewhere) == ["0.5"]
    assert program.stderr == ""


def test_in_the_foreground_no_process_or_thread_is_started(program):
    count = "outer(1.0); import threading; print(len(outer.signatures), threading.active_count())"
    before = "from robustness_ros.compiling import compile_in_foreground; compile_in_foreground()"
    assert program.run(count, before) == ["1", "1"]
    assert not list(program.cache.glob("orders-*"))
