"""An object that has counted leaves only through a named event."""

import time

import numpy as np
import pytest
from scenes import body

from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.ledger import Ledger, Sightings
from robustness_ros.nodes.tracker.sources.selection import counted_names
from robustness_ros.scene import Scene
from robustness_ros.scene.files.catalogue import Catalogue

TRAY = body("tray", (0.6, 0.4, 0.02), (0, 0, -0.01), fixed=True)
ON_TRAY = (0, 0, 0.05)
ON_TOP = (0, 0, 0.15)
IN_THE_AIR = (0, 0, 0.4)
BESIDE = (1, 0, 0.05)


def account(ledger, held=(), seen_at=None, **places):
    """The place of each object that counts."""
    scene = Scene([TRAY, *(body(name, (0.1, 0.1, 0.1), place) for name, place in places.items())])
    names = counted_names(scene, Catalogue(supports=("tray",)), list(places), ())
    times = {} if seen_at is None else dict.fromkeys(places, seen_at)
    counted = ledger.account(Sightings(scene, scene.without(*set(places) - names), held, ["tray"], times))
    return {item.name: item.position for item in counted.objects if not item.fixed}


@pytest.fixture
def ledger():
    made = Ledger()
    assert account(made, can=ON_TRAY) == {"can": ON_TRAY}
    return made


def test_an_object_that_vanishes_is_refused_until_it_is_back_or_removed(ledger):
    for _ in range(2):
        with pytest.raises(Refusal, match="'can' is missing from its source"):
            account(ledger)
    assert account(ledger, can=ON_TRAY) and not ledger.remarks
    ledger.excuse(["can"], "removed")
    assert account(ledger) == {}
    assert ledger.remarks == ["No longer counted: 'can' was removed."]


def test_an_excuse_that_was_not_used_is_void(ledger):
    ledger.excuse(["can"], "removed")
    account(ledger, can=ON_TRAY)
    with pytest.raises(Refusal):
        account(ledger)


def test_a_held_object_takes_along_what_stands_on_it(ledger):
    account(ledger, can=ON_TRAY, lid=ON_TOP)
    assert account(ledger, held=["can"], lid=ON_TOP) == {}
    assert "'can' was held; 'lid' was held, with" in ledger.remarks[0]


def test_an_object_in_the_air_still_counts(ledger):
    for now in range(3):
        assert account(ledger, seen_at=now, can=IN_THE_AIR) == {"can": IN_THE_AIR}
    assert "Still counted" in ledger.remarks[0]


def test_a_camera_must_go_on_seeing_an_object_elsewhere(ledger):
    for now in (1.0, 1.1, 1.1, 1.1, 1.25):
        assert account(ledger, seen_at=now, can=BESIDE) == {"can": ON_TRAY}
    account(ledger, seen_at=1.28, can=ON_TRAY)
    assert account(ledger, seen_at=2.0, can=BESIDE) == {"can": ON_TRAY}
    assert account(ledger, seen_at=2.5, can=BESIDE) == {}
    assert ledger.remarks == ["No longer counted: 'can' was seen to rest elsewhere."]


def test_the_time_elsewhere_starts_anew_after_a_spell_in_the_air(ledger):
    account(ledger, seen_at=1.0, can=BESIDE)
    account(ledger, seen_at=1.1, can=IN_THE_AIR)
    assert account(ledger, seen_at=2.0, can=BESIDE) == {"can": IN_THE_AIR}


def test_a_source_that_is_no_camera_is_believed_at_once(ledger):
    assert account(ledger, can=BESIDE) == {}


def test_a_grasp_excuses_only_what_it_left_in_the_air(ledger):
    aside = (0.2, 0, 0.05)
    account(ledger, can=ON_TRAY, box=aside, kite=(-0.2, 0, 0.05))
    account(ledger, seen_at=1.0, can=ON_TRAY, box=aside, kite=IN_THE_AIR)
    counted = account(ledger, held=["can"], seen_at=1.1, box=BESIDE, kite=IN_THE_AIR)
    assert counted == {"box": aside, "kite": IN_THE_AIR}


def test_an_event_is_told_until_the_object_is_back_or_for_some_seconds(ledger, monkeypatch):
    account(ledger, held=["can"])
    account(ledger, can=ON_TRAY)
    assert ledger.remarks == []
    account(ledger, held=["can"])
    start = time.monotonic()
    for seconds, remarks in ((3, ["No longer counted: 'can' was held."]), (6, [])):
        monkeypatch.setattr(time, "monotonic", lambda seconds=seconds: start + seconds)
        assert ledger.remarks == remarks


def test_a_fixed_object_is_no_load_and_may_go():
    ledger = Ledger()
    for scene in (Scene([TRAY, body("wall", (0.1, 1, 1), BESIDE, fixed=True)]), Scene([TRAY])):
        assert ledger.account(Sightings(scene, scene, ())) == scene


@pytest.mark.parametrize("seed", range(10))
def test_whatever_a_source_does_no_object_leaves_in_silence(ledger, seed):
    rng = np.random.default_rng(seed)
    counted = {"can"}
    for tick in range(200):
        places = {name: (ON_TRAY, ON_TOP, IN_THE_AIR, BESIDE)[rng.integers(4)] for name in ("can", "box")}
        held = [name for name in places if rng.random() < 0.1]
        places = {name: place for name, place in places.items() if name not in held and rng.random() < 0.9}
        try:
            now = set(account(ledger, held, tick / 5, **places))
        except Refusal:
            continue
        assert all(f"'{name}' was" in " ".join(ledger.remarks) for name in counted - now)
        counted = now
