"""Timers, messages and other threads take turns."""

import threading
import time

import pytest
from rclpy.task import Future

from robustness_ros.nodes.runtime.loop import Loop


@pytest.fixture
def loop(node):
    made = Loop()
    made.add_node(node)
    return made


def test_no_two_callbacks_overlap_and_an_error_stops_none(loop, node, capsys):
    log = []

    def callback(name):
        log.append(name)
        time.sleep(0.002)
        log.append(name)
        raise ValueError(name)

    def from_outside():
        for _ in range(20):
            node.executor.create_task(callback, "task")
            loop.call(lambda: callback("thread"))

    loop.every(0.005, lambda: callback("timer"))
    threading.Thread(target=from_outside, daemon=True).start()
    loop.run(lambda: all(log.count(name) >= 40 for name in ("timer", "task", "thread")))
    assert log[::2] == log[1::2]
    assert "ValueError: timer" in capsys.readouterr().err
    loop.call(log.clear)
    assert log


def test_a_coroutine_goes_on_when_a_timer_sets_its_future(loop, node):
    future = Future(executor=node.executor)
    found = []

    async def wait():
        loop.every(0.05, lambda: future.done() or future.set_result("set"))
        found.append(await future)

    node.executor.create_task(wait)
    deadline = time.monotonic() + 60
    loop.run(lambda: found or time.monotonic() > deadline)
    assert found == ["set"] and time.monotonic() < deadline
