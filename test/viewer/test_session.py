import threading

import numpy as np
import pytest

from robustness_ros.analysis import METHODS, Analysis, Margins
from robustness_ros.errors import SolverError
from robustness_ros.scene import Box, Pose, Scene, SceneObject
from robustness_ros.viewer import readout
from robustness_ros.viewer import session as module
from robustness_ros.viewer.friction import DEFAULT
from robustness_ros.viewer.picking import Push

FLOOR = SceneObject("floor", Box((2, 2, 0.02)), fixed=True, position=(0, 0, -0.01))
CUBES = [
    SceneObject(n, Box((0.1, 0.1, 0.1)), mass=1, position=(x, 0, 0.05)) for n, x in (("<a>", 0), ("b", 0.3))
]
LOW_PUSH = Push("<a>", np.array([-0.05, 0, -0.04]), np.array([1.0, 0, 0]))


class Watched(module.Session):
    def __init__(self, *objects):
        self.changes = threading.Semaphore(0)
        super().__init__(Analysis(Scene([FLOOR, *objects])), 3, self.changes.release)

    def finished(self):
        while (state := self.state).missing:
            assert self.changes.acquire(timeout=300)
        return state


@pytest.fixture
def session():
    watched = Watched(*CUBES)
    yield watched
    watched.close()


@pytest.mark.parametrize("method", METHODS)
def test_answers_follow_the_friction_and_the_method(session, method):
    session.ask(LOW_PUSH)
    session.set_method(method)
    for friction in (0.5, 0.25):
        session.set_friction(DEFAULT, friction)
        state = session.finished()
        assert state.collapse.limit == pytest.approx(friction * 9.81, rel=0.01)
        assert state.envelope.limits == pytest.approx(friction * 9.81, rel=0.01)
    page = readout.answers(state, Margins())
    assert f"By the {method} method." in page and "&lt;a&gt;" in page and "<a>" not in page


@pytest.mark.parametrize(
    ("position", "climbs", "said"),
    [
        ((0.27, 0, 0.05), False, "of 1 mm. Move them apart, or press Undo move."),
        ((0.22, 0, 0.05), True, "'<a>' falls"),
        ((5, 0, 0.05), True, "'<a>' falls"),
    ],
)
def test_a_bad_drop_leaves_a_message_and_no_numbers_until_undone(session, position, climbs, said):
    session.ask(LOW_PUSH)
    before = session.finished()
    session.hold("<a>", Pose(position))
    assert "id=force" not in readout.answers(session.state, Margins())
    session.release(climbs)
    state = session.finished()
    assert said in state.verdict.text and not state.verdict.stable
    assert (state.collapse, state.envelope, state.maps) == (None, None, None)
    session.undo()
    assert session.finished().scene == before.scene
    assert session.state.collapse.limit == pytest.approx(0.5 * 9.81, rel=0.01)


def test_edits_go_on_during_a_slow_analysis_whose_answer_is_then_dropped(session, monkeypatch):
    session.finished()
    started = threading.Event()
    resume = threading.Event()
    mapped = []

    def slow_map(analysis, resolution, progress):
        started.set()
        assert resume.wait(300)
        mapped.append(analysis.scene.friction)
        return (analysis.scene.friction,)

    monkeypatch.setattr(module, "heat_map", slow_map)
    session.set_friction(DEFAULT, 0.4)
    assert started.wait(300)
    session.set_friction(DEFAULT, 0.3)
    assert session.state.scene.friction == 0.3 and session.state.envelope is None
    resume.set()
    assert session.finished().maps == (0.3,) and mapped == [0.4, 0.3]


@pytest.mark.parametrize("error", [SolverError("gave up"), ValueError("gave up")])
def test_a_failure_shows_in_place_of_its_answer(session, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(module, "heat_map", fail)
    session.set_method("equilibrium")
    page = readout.answers(session.finished(), Margins())
    assert "gave up" in page and "legend" not in page and "id=acceleration" in page


def test_a_scene_with_nothing_to_move_has_no_limits():
    watched = Watched()
    assert "Nothing gives way." in readout.answers(watched.finished(), Margins())
    watched.close()
