"""The state file's format, and the files that earlier trackers wrote.

Each `state_*.cdr` was written by the tracker's own code of its time, with the messages of that time, once it had been
given `saved.yaml`. From 0.2 on it also had two uncertainties and three detections, and held two objects.
`state_planned` and `state_unchanged` are of the last form, in which MoveIt had also put a tin on the tray.
"""

import json
import os
import struct
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scenes import CASES

from robustness_ros.errors import SceneError
from robustness_ros.nodes.demo.local import example
from robustness_ros.nodes.tracker.sources.placing import Placing
from robustness_ros.nodes.tracker.state import cdr
from robustness_ros.nodes.tracker.state.file import VERSION, read_state, write_state
from robustness_ros.nodes.tracker.state.saved import Saved
from robustness_ros.scene import Part, Parts, Pose, Scene, Strap, Uncertainty, load_scene

RELEASED = CASES / "released"
GIVEN = load_scene(RELEASED / "saved.yaml")
UNCERTAIN = replace(
    GIVEN.with_objects(replace(GIVEN.object("can"), uncertainty=Uncertainty(mass=0.05, position=0.0))),
    uncertainty=Uncertainty(friction=0.3),
)
SECURED = replace(
    UNCERTAIN.with_objects(
        replace(GIVEN.object("boîte"), max_top_load=0), replace(GIVEN.object("wedge"), loose=True)
    ),
    straps=[Strap((0.3, -0.4, 0), (0.3, 0, 0), 120.5)],
)
DETECTED = {"carton_1": (0, 0.2, 0.05), "jam": (0, -0.2, 0.05), "carton_2": (-0.3, -0.2, 0.05)}


def test_files_of_the_first_release_open_whole():
    assert read_state(RELEASED / "state_0.1.cdr") == Saved(GIVEN)
    assert read_state(RELEASED / "tray.cdr") == Saved(load_scene(example("tray")))


@pytest.mark.parametrize("file, without_yaw", [("state_0.2.cdr", []), ("state_planned.cdr", ["jam"])])
def test_later_files_open_with_what_was_held_and_detected(file, without_yaw):
    saved = read_state(RELEASED / file)
    assert saved.scene == UNCERTAIN
    assert saved.held == {"can", "carton_2"}
    assert saved.detections["frame"] == "deck"
    objects = saved.detections["objects"]
    assert {name: values["position"] for name, values in objects.items()} == DETECTED
    assert [name for name, values in objects.items() if not values["has_yaw"]] == without_yaw
    assert (objects["jam"]["id"], objects["jam"]["class_id"]) == ("jam", "jar")
    assert objects["carton_1"]["size"] == approx((0.12, 0.08, 0.1))
    assert objects["carton_1"]["noise"] == approx((0.001, 0.005))
    assert not any(values["lost"] for values in objects.values())


@pytest.mark.parametrize("file, scene", [("state_planned.cdr", UNCERTAIN), ("state_unchanged.cdr", None)])
def test_the_last_unversioned_files_open_with_what_moveit_forgets(file, scene):
    saved = read_state(RELEASED / file)
    assert saved.scene == scene
    assert saved.planned["classes"] == {"box": {"class_id": "tin", "sizes": [(0.1, 0.1, 0.1)]}}
    rider = Placing.resumed(saved.planned["riding"]["placings"]["box"])
    assert rider.carrier == "deck"
    assert (rider.in_carrier @ rider.landmark).position == approx((0.1, 0.05, 0.05))


def test_a_file_of_version_1_opens_whole():
    assert read_state(RELEASED / "state_1.json") == Saved(SECURED, frozenset(["can"]))


@pytest.mark.parametrize("file", sorted(path.name for path in RELEASED.glob("*.cdr")))
def test_an_old_file_loses_nothing_when_it_is_saved_anew(file, tmp_path):
    old = read_state(RELEASED / file)
    write_state(tmp_path / "state", old)
    new = read_state(tmp_path / "state")
    assert (new.scene, new.held) == (old.scene, old.held)
    assert [new.detections, new.planned] == json.loads(json.dumps([old.detections, old.planned]))
    assert json.loads((tmp_path / "state").read_text())["version"] == VERSION


def test_every_digit_and_every_nested_part_is_kept(tmp_path):
    rng = np.random.default_rng(0)
    objects = [item.moved(Pose(rng.normal(size=3) + 9, rng.normal(size=4))) for item in SECURED.objects]
    trophy = SECURED.object("trophy")
    nested = Parts([Part(trophy.shape, Pose(rng.normal(size=3), rng.normal(size=4)))])
    for scene in (SECURED.with_objects(*objects), Scene([replace(trophy, shape=nested)]), Scene([])):
        write_state(tmp_path / "state", Saved(scene))
        assert read_state(tmp_path / "state").scene == scene


def test_old_files_are_read_with_no_message_class():
    code = f"""
import sys
from pathlib import Path
sys.modules.update({{"rclpy": None, "robustness_ros.msg": None, "shape_msgs": None}})
from robustness_ros.nodes.tracker.state.file import read_state
print(len(read_state(Path({str(RELEASED / "state_0.2.cdr")!r})).scene.objects))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120) == "5\n"


def test_a_big_endian_computers_values_are_aligned_and_read():
    reader = cdr.Reader(b"\0\0\0\0" + struct.pack(">I4s?7xd", 4, b"abc\0", True, 1.5))
    assert (reader.text(), reader.flag(), reader.real()) == ("abc", True, 1.5)


def refusal(file, data):
    file.write_bytes(data)
    with pytest.raises(SceneError, match=r"^cannot resume from state_file '[^\n]*$") as caught:
        read_state(file)
    return str(caught.value)


@pytest.mark.parametrize("name", ["state_0.1.cdr", "state_0.2.cdr", "state_planned.cdr", "state_1.json"])
def test_a_file_that_was_cut_short_is_refused(name, tmp_path):
    data = (RELEASED / name).read_bytes()
    unread_fields = 16  # bytes at the end of an old file, which hold nothing of the state
    for length in range(0, len(data) - unread_fields, 131):
        assert "it is damaged" in refusal(tmp_path / "state", data[:length])


def test_a_changed_digit_a_later_version_and_another_file_each_get_their_cause(tmp_path):
    file = tmp_path / "state"
    data = (RELEASED / "state_1.json").read_bytes()
    assert "checksum" in refusal(file, data.replace(b"120.5", b"920.5"))
    later = json.dumps(json.loads(data) | {"version": VERSION + 1, "state": []}).encode()
    assert f"its version, {VERSION + 1}, is newer" in refusal(file, later)
    assert "not a tracker's state file" in refusal(file, b'{"max_accel": [1, 0, 2]}')
    notes = (RELEASED / "state_planned.cdr").read_bytes()
    assert "'frame' is missing" in refusal(file, notes.replace(b'"frame"', b'"flame"'))
    assert "unknown key 'plannet'" in refusal(file, notes.replace(b'"planned"', b'"plannet"'))


@pytest.mark.filterwarnings("ignore::robustness_ros.errors.SceneWarning")
def test_no_changed_byte_of_an_old_file_gives_any_other_error(tmp_path):
    rng = np.random.default_rng(0)
    refused = 0
    for _ in range(100):
        data = bytearray((RELEASED / "state_planned.cdr").read_bytes())
        data[rng.integers(len(data))] ^= 0x80
        (tmp_path / "state").write_bytes(data)
        try:
            read_state(tmp_path / "state")
        except SceneError:
            refused += 1
    assert refused > 40  # Over two fifths of the file is text, which that bit always spoils.


def test_a_save_that_fails_midway_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_state(tmp_path / "state", Saved(GIVEN))
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        write_state(tmp_path / "state", Saved(SECURED))
    assert read_state(tmp_path / "state") == Saved(GIVEN)
    assert os.listdir(tmp_path) == ["state"]
