"""Straps, crush limits and loose contents in scene files and catalogues."""

from dataclasses import replace

import numpy as np
import pytest

from robustness_ros.scene import Box, Pose, SceneError, SceneObject, Strap, load_scene, save_scene
from robustness_ros.scene.files.catalogue import load_catalogue
from robustness_ros.scene.straps import carrier_up

SCENE = """
straps:
- {from: [0.1, -0.5, 0], to: [0.1, 0.5, 0], tension: 0}
- {from: [0, -0.5, 0], to: [0, 0.5, 0], tension: 200}
objects:
- {name: floor, fixed: true, box: [4, 4, 0.1], position: [0, 0, -0.05]}
- {name: eggs, box: [0.6, 0.4, 0.3], position: [0, 0, 0.15], mass: 2, max_top_load: 60}
- {name: apple, sphere: {radius: 0.04}, position: [1, 0, 0.04], mass: 0.15, loose: true, max_top_load: 0}
"""


def read(tmp_path, text):
    (tmp_path / "scene.yaml").write_text(text)
    return load_scene(tmp_path / "scene.yaml")


@pytest.mark.parametrize("name", ["copy.yaml", "copy.json"])
def test_the_keys_are_read_and_written(tmp_path, name):
    scene = read(tmp_path, SCENE)
    assert scene.straps[1] == Strap((0, -0.5, 0), (0, 0.5, 0), 200)
    assert [item.max_top_load for item in scene.objects] == [None, 60, 0]
    assert [item.loose for item in scene.objects] == [False, False, True]
    save_scene(scene, tmp_path / name)
    assert load_scene(tmp_path / name) == scene


def test_edits_keep_the_keys(tmp_path):
    scene = read(tmp_path, SCENE)
    apple = replace(scene.object("apple"), mass=1).moved(Pose((2, 0, 0.04)))
    edited = scene.without("eggs").with_objects(apple)
    assert edited.straps == scene.straps
    assert edited.object("apple").loose
    assert edited.object("apple").max_top_load == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tension: 200", "tension: -1", "straps, entry 2: tension must not be negative"),
        ("tension: 200", "tension: .nan", "straps, entry 2: tension must be a finite number"),
        ("tension: 200", "tension: 200 daN", "straps, entry 2: tension must be a number.*newtons"),
        (", tension: 200", "", "straps, entry 2: the key tension is missing"),
        ("to: [0, 0.5, 0]", "to: [0, .inf, 0]", "straps, entry 2: to must be a finite number"),
        ("to: [0, 0.5, 0]", "end: [0, 0.5, 0]", "straps, entry 2: unknown key 'end'.*did you mean 'to'"),
        ("to: [0, 0.5, 0]", "to: [0, -0.5, 0]", "straps, entry 2: from and to are one point"),
        ("to: [0, 0.5, 0]", "to: [0, -0.4999, 0]", "straps, entry 2: from and to are one point"),
        ("to: [0, 0.5, 0]", "to: [0, -0.5, 1]", "straps, entry 2: from and to are one above the other"),
        ("to: [0, 0.5, 0]", "to: [0, 0.1, 0.1]", "straps, entry 2: to is inside the movable object 'eggs'"),
        ("from: [0, -0.5, 0]", "from: [1, 0, 0.05]", "entry 2: from is inside the movable object 'apple'"),
        ("load: 60", "load: -60", "object 'eggs': max_top_load must not be negative"),
        ("load: 60", "load: .inf", "object 'eggs': max_top_load must be a finite number"),
        ("loose: true", "loose: maybe", "object 'apple': loose must be true or false"),
        ("fixed: true", "fixed: true, loose: true", "object 'floor': is both loose and fixed"),
    ],
)
def test_bad_input_names_the_key_and_its_place(tmp_path, old, new, message):
    with pytest.raises(SceneError, match=f"scene.yaml: .*{message}"):
        read(tmp_path, SCENE.replace(old, new))


@pytest.mark.parametrize("anchor", ["[0, 0.2, 0]", "[0, 0.5, -0.05]"])
def test_an_anchor_may_touch_the_load_or_lie_in_the_carrier(tmp_path, anchor):
    assert len(read(tmp_path, SCENE.replace("[0, 0.5, 0]", anchor)).straps) == 2


def test_a_catalogue_gives_limits_and_looseness(tmp_path):
    (tmp_path / "catalogue.yaml").write_text("objects: [{class: egg, mass: 1, max_top_load: 9, loose: true}]")
    entry = load_catalogue(tmp_path / "catalogue.yaml").entry("any", "egg")
    assert entry.values == {"mass": 1, "max_top_load": 9, "loose": True}


def test_up_belongs_to_the_carrier():
    deck = SceneObject("deck", Box((2, 2, 0.1)), fixed=True)
    turn = Pose.from_rpy((0, 0, 0), (0.9, -0.4, 2.0))
    on_a_ramp = np.array([7.0, 1.0, -5.0])
    assert carrier_up([deck], on_a_ramp) == pytest.approx([0, 0, 1])
    assert carrier_up([deck], (1, -9.7, 1)) == pytest.approx([0, 1, 0])
    assert carrier_up([deck.moved(turn)], (0, 0, -9.81)) == pytest.approx([0, 0, 1])
    assert carrier_up([deck.moved(turn)], turn.apply(on_a_ramp)) == pytest.approx(turn.rotation[:, 2])
