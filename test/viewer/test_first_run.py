"""While the solvers are being compiled, the viewer says so, and a click goes before the slow answers."""

import threading
import time

import numpy as np
import pytest
from scenes import G, cube, on_floor

from robustness_ros.analysis import Analysis
from robustness_ros.compiling import waiting
from robustness_ros.viewer.first_run import FirstRunSession
from robustness_ros.viewer.picking import Push


def test_a_click_is_answered_while_the_envelope_waits(monkeypatch):
    def wait_for_compiler(*_):
        while True:
            waiting.report("1 of 2 parts done")
            time.sleep(0.01)

    monkeypatch.setattr(Analysis, "explain_acceleration", wait_for_compiler)
    changes = threading.Semaphore(0)
    session = FirstRunSession(Analysis(on_floor(cube("a"))), 3, changes.release)
    try:
        while "1 of 2 parts done" not in session.delay:
            assert changes.acquire(timeout=300)
        session.ask(Push("a", np.array([0, 0, 0.05]), np.array([0, 0, 1.0])))
        while session.state.collapse is None:
            assert changes.acquire(timeout=300)
        assert session.state.collapse.limit == pytest.approx(G, rel=1e-3)
        assert session.state.envelope is None
    finally:
        session.close()
    assert not session._thread.is_alive()
