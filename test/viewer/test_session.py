import threading
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scenes import G

from robustness_ros.analysis import METHODS, Analysis, Margins
from robustness_ros.errors import QueryError, SceneError, SolverError
from robustness_ros.scene import Box, Pose, Scene, SceneObject, Sphere, Strap
from robustness_ros.viewer import readout
from robustness_ros.viewer import session as module
from robustness_ros.viewer.friction import DEFAULT
from robustness_ros.viewer.layers import Coloring
from robustness_ros.viewer.picking import Push
from robustness_ros.viewer.playback import MotionFile

FLOOR = SceneObject("floor", Box((2, 2, 0.02)), fixed=True, position=(0, 0, -0.01))
CUBES = [
    SceneObject(n, Box((0.1, 0.1, 0.1)), mass=1, position=(x, 0, 0.05)) for n, x in (("<a>", 0), ("b", 0.3))
]
LOW_PUSH = Push("<a>", np.array([-0.05, 0, -0.04]), np.array([1.0, 0, 0]))


class Watched(module.Session):
    def __init__(self, *objects, **options):
        self.changes = threading.Semaphore(0)
        super().__init__(Analysis(Scene([FLOOR, *objects], **options)), 3, self.changes.release)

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
        ((0.27, 0, 0.05), False, "of 1 mm. Move them apart, or press Undo."),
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


def heights(state):
    return {item.name: round(item.position[2], 5) for item in state.scene.objects if not item.fixed}


def moved(session, name, position):
    session.hold(name, Pose(position))
    session.release(climbs=True)
    return session.finished()


def cube(name, x, level):
    return SceneObject(name, Box((0.1, 0.1, 0.1)), mass=1, position=(x, 0, 0.05 + 0.1 * level))


def test_a_stack_goes_along_with_its_base_and_climbs_as_one():
    session = Watched(
        cube("base", 0, 0), cube("middle", 0.01, 1), cube("top", 0.02, 2), cube("beside", -0.1, 0)
    )
    before = session.state.scene
    state = moved(session, "base", (0.3, 0, 0.05))
    assert [item.position[0] for item in state.scene.objects[1:]] == approx([0.3, 0.31, 0.32, -0.1])
    assert state.verdict.stable
    state = moved(session, "base", (-0.11, 0, 0.05))
    assert heights(state) == {"base": 0.15, "middle": 0.25, "top": 0.35, "beside": 0.05}
    assert state.verdict.stable
    session.undo()
    session.undo()
    assert session.finished().scene == before and not session.can_undo
    session.close()


def test_a_slab_stays_on_its_legs_until_it_loses_them_and_then_drops_with_its_load():
    slab = SceneObject("slab", Box((0.5, 0.1, 0.02)), mass=1, position=(0, 0, 0.11))
    cup = SceneObject("cup", Box((0.04, 0.04, 0.04)), mass=0.1, position=(0, 0, 0.14))
    session = Watched(cube("left", -0.2, 0), cube("right", 0.2, 0), slab, cup)
    state = moved(session, "left", (-0.02, 0, 0.05))
    assert (state.scene.object("slab"), state.verdict.stable) == (slab, True)
    session.remove("right")
    assert session.finished().scene.object("slab") == slab
    session.remove("left")
    state = session.finished()
    assert (heights(state), state.verdict.stable) == ({"slab": 0.01, "cup": 0.04}, True)
    session.close()


def test_each_change_is_one_step_to_undo(session):
    session.ask(LOW_PUSH)
    scenes = [session.finished().scene]
    session.change(replace(CUBES[0], mass=3))
    assert session.finished().collapse.limit == approx(0.5 * 3 * G, rel=0.01)
    scenes.append(session.state.scene)
    session.add(SceneObject("lid", Box((0.1, 0.1, 0.02)), mass=1, position=(0, 0, 0.6)))
    assert session.finished().collapse.limit == approx(0.5 * 4 * G, rel=0.01)
    scenes.append(session.state.scene)
    for friction in (0.4, 0.3):
        session.set_friction(DEFAULT, friction)
    scenes.append(session.state.scene)
    session.remove("<a>")
    state = session.finished()
    assert (heights(state), state.push) == ({"b": 0.05, "lid": 0.01}, None)
    with pytest.raises(SceneError, match="'lid' already"):
        session.add(SceneObject("lid", Sphere(0.1), mass=1))
    for scene in reversed(scenes):
        session.undo()
        assert session.finished().scene == scene
    assert not session.can_undo


def test_a_push_keeps_the_direction_that_it_is_given(session):
    session.ask(Push("<a>", np.array([0, 0, 0.05]), np.array([0, 0, -1.0])))
    assert session.finished().collapse.limit == np.inf
    session.aim((0, 0, 5))
    assert session.finished().collapse.limit == approx(G, rel=0.01)
    with pytest.raises(QueryError):
        session.aim((0, 0, 0))
    session.aim(None)
    assert session.finished().collapse.limit == np.inf


def test_a_strap_and_a_crush_limit_follow_a_move():
    strap = Strap((0, -0.15, 0), (0, 0.15, 0), 10)
    session = Watched(replace(CUBES[0], max_top_load=20), CUBES[1], straps=[strap])
    state = session.finished()
    assert state.verdict.crush_shares == approx({"<a>": 20 * np.sin(np.pi / 4) / 20})
    assert "&lt;a&gt;&#x27; bears 14.1 N of 20 N" in readout.answers(state, Margins(), Coloring.CRUSH)
    state = moved(session, "<a>", (-0.3, 0, 0.05))
    assert (state.scene.straps, state.verdict.crush_shares) == ((strap,), {"<a>": 0})
    assert "touches nothing" in readout.answers(state, Margins())
    session.close()


def test_a_trajectorys_margins_follow_the_scene(session):
    # Four metres a second squared, and from half a second on, eight.
    rows = [f"{t},{2 * t**2 + 2 * max(t - 0.5, 0) ** 2}" for t in np.linspace(0, 1, 21).tolist()]
    session.set_motion(MotionFile("trip.csv", "\n".join(["time,x", *rows]).encode()))
    playback = session.finished().playback
    assert playback.review.margins[[4, 16]] == approx([0.5 * G / 4, 0.5 * G / 8], rel=0.01)
    assert playback.failure_at(0.2) is None and playback.failure_at(0.8).moving
    assert playback.pose_at(0.225).position == approx((2 * 0.225**2, 0, 0), abs=0.002)
    session.set_friction(DEFAULT, 0.9)
    playback = session.finished().playback
    assert playback.review.margins[16] == approx(0.9 * G / 8, rel=0.01)
    assert playback.failure_at(0.8) is None
    # It sets off hard and stops harder, and the load slides back and then forth.
    rows = [f"{t},{-np.cos(np.pi * t) * (1 + t / 5)}" for t in np.linspace(0, 1, 51).tolist()]
    session.set_motion(MotionFile("trip.csv", "\n".join(["time,x", *rows]).encode()))
    playback = session.finished().playback
    assert [np.sign(playback.failure_at(t).motions[0].linear[0]) for t in (0.05, 0.95)] == [-1, 1]
    assert playback.failure_at(0.5) is None
    with pytest.raises(QueryError, match=r"bad\.csv"):
        MotionFile("bad.csv", b"time,x\n0,0\n1,nan")


def test_a_loading_is_checked_in_the_scenes_order_even_if_the_finished_load_falls():
    session = Watched(cube("base", 0, 0), cube("overhang", 0.06, 1), cube("beside", 0.3, 0))
    session.check_loading(True)
    check = session.finished().loading
    assert (check.step, check.moving) == (2, ("overhang",))
    session.remove("overhang")
    assert session.finished().loading.safe
    session.close()


def test_a_fixed_shelf_stays_where_it_is_put_and_everything_can_be_removed():
    shelf = SceneObject("shelf", Box((0.3, 0.3, 0.02)), fixed=True, position=(0, 0, 0.29))
    session = Watched(shelf, cube("jar", 0, 3))
    session.change(shelf.moved(Pose((0.1, 0, 0.49))))
    assert heights(session.finished()) == {"jar": 0.55}
    session.remove("shelf")
    assert heights(session.finished()) == {"jar": 0.05}
    session.remove("floor")
    assert session.finished().verdict.falling == ("jar",)
    session.remove("jar")
    assert "Nothing gives way." in readout.answers(session.finished(), Margins())
    session.close()
