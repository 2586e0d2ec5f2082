"""Catalogue files."""

import pytest
import trimesh

from robustness_ros.errors import SceneError
from robustness_ros.scene import Cylinder
from robustness_ros.scene.files.catalogue import load_catalogue


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "catalogue.yaml").write_text(text)
        return load_catalogue(tmp_path / "catalogue.yaml")

    return load_text


def test_a_name_comes_before_a_pattern_and_that_before_a_class(load):
    catalogue = load("""objects:
- {class: can, mass: 4, cylinder: {radius: 1, height: 2}, friction: 0.3, center_of_mass: [0, 0, -0.5]}
- {name: "can_*", mass: 2}
- {name: "c*", mass: 3}
- {name: "can_[1]", mass: 1}
""")
    assert [catalogue.entry(name, "can").values["mass"] for name in ("can_[1]", "can_2", "cup", "7")] == [
        1,
        2,
        3,
        4,
    ]
    entry = catalogue.entry("7", "can")
    assert entry.shape == Cylinder(1, 2) and entry.values == {
        "mass": 4,
        "friction": 0.3,
        "center_of_mass": [0, 0, -0.5],
    }
    assert catalogue.entry("7", "mug") is None


def test_only_a_default_guesses_a_mass(load, tmp_path):
    trimesh.creation.box((100, 100, 100)).export(tmp_path / "mug.stl")
    catalogue = load("""default: {density: 300}
region: {lower: [0, 0, 0], upper: [1, 2, 3]}
supports: [table]
objects: [{name: table, fixed: true}, {class: mug, mesh: {file: mug.stl, scale: 0.001}}]
""")
    table, mug, other = (catalogue.entry(*key) for key in (("table",), ("1", "mug"), ("other",)))
    assert (table.guessed, mug.guessed, other.guessed) == (False, True, True)
    assert mug.values == other.values == {"density": 300} and mug.shape.vertices.max() == pytest.approx(0.05)
    assert (catalogue.region, catalogue.supports) == (((0, 0, 0), (1, 2, 3)), ("table",))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("objects: [{name: a}]", "entry 1: object 'a': needs mass"),
        ("objects: [{mass: 1}]", "either name or class"),
        ("objects: [{name: a, class: b, mass: 1}]", "either name or class"),
        ("objects: [{name: a, mas: 1}]", "'mas'"),
        ("objects: [{name: a, mass: -1}]", "mass"),
        ("objects: [{name: a, mass: 1, position: [0, 0, 0]}]", "'position'"),
        ("objects: [{class: a, mass: 1}, {class: a, mass: 2}]", "entry 2: the class 'a' is repeated"),
        ("default: {fixed: true}", "default: unknown key"),
        ("default: {mass: 0}", "default: mass"),
        ("region: {lower: [0, 0, 1], upper: [1, 1, 0]}", "region: lower must be below"),
        ("version: 2", "newer"),
    ],
)
def test_a_fault_is_named_with_its_file(load, text, cause):
    with pytest.raises(SceneError, match=f"catalogue.yaml: .*{cause}"):
        load(text)
