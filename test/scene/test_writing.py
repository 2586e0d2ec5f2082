import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from robustness_ros.scene import (
    Box,
    Cylinder,
    FrictionPair,
    Mesh,
    Part,
    Parts,
    Pose,
    Scene,
    SceneError,
    SceneObject,
    Sphere,
    load_scene,
    save_scene,
    triangulate,
)

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["007", "no", "null", "1e3", " a: b #c", "../杯 $x$", "<<", "~", "a\N{LINE SEPARATOR}b", "\U0001f375"]


def random_scene(seed):
    rng = np.random.default_rng(seed)

    def pose():
        return Pose(rng.normal(size=3) * 10.0 ** rng.integers(-9, 4), rng.normal(size=4))

    vertices, faces = triangulate(Sphere(10.0), 8)
    mesh = Mesh(vertices * rng.uniform(0.9, 1.1, (len(vertices), 1)), faces)
    nested = Parts([Part(mesh, pose()), Part(Parts([Part(Sphere(1e-7), pose())]), pose())])
    shapes = [Box(rng.random(3)), Cylinder(*rng.random(2)), Sphere(rng.random()), mesh, nested]
    extras = [{"fixed": True}, {"mass": 1e-5, "center_of_mass": (0, 0, 0)}, {"density": 1e22, "friction": 0}]
    objects = [
        SceneObject(name, shapes[index % 5], frame=name if index % 2 == 0 else None, **extras[index % 3])
        for index, name in enumerate(NAMES)
    ]
    pairs = [FrictionPair(NAMES[1:3], rng.random())]
    return Scene(
        [o.moved(pose()) for o in objects], frame="off", gravity=rng.normal(size=3), friction_pairs=pairs
    )


@pytest.mark.parametrize("name", ["pile.yaml", "pile.json"])
@pytest.mark.parametrize("seed", range(3))
def test_a_saved_scene_reads_back_equal_even_after_a_move(tmp_path, seed, name):
    (tmp_path / "here").mkdir()
    save_scene(random_scene(seed), tmp_path / "here" / name)
    shutil.move(tmp_path / "here", tmp_path / "there")
    assert load_scene(tmp_path / "there" / name) == random_scene(seed)


def test_a_loaded_scene_saves_to_another_folder(tmp_path):
    scene = load_scene(Path(__file__).parents[2] / "config" / "examples" / "workbench.yaml")
    save_scene(scene, tmp_path / "copy.json")
    assert load_scene(tmp_path / "copy.json") == scene
    assert json.loads((tmp_path / "copy.json").read_text())["version"] == 1


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    old = Scene([SceneObject("a", Sphere(1), mass=1)])
    save_scene(old, tmp_path / "pile.yaml")

    def fill_the_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_the_disk)
    with pytest.raises(SceneError, match=r"pile\.yaml: cannot be written: No space"):
        save_scene(replace(old, friction=1), tmp_path / "pile.yaml")
    assert [file.name for file in tmp_path.iterdir()] == ["pile.yaml"]
    assert load_scene(tmp_path / "pile.yaml") == old


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    (tmp_path / "pile.yaml").write_text("mine")
    (tmp_path / "pile.yaml").chmod(0o444)
    if os.geteuid() == 0:  # Root may write to anything.
        monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(SceneError, match="Permission denied"):
        save_scene(Scene([]), tmp_path / "pile.yaml")
    assert (tmp_path / "pile.yaml").read_text() == "mine"
