"""A catalogue in the wrong units gets a warning, and its keys for cameras are checked."""

import warnings

import pytest

from robustness_ros.errors import SceneError, SceneWarning
from robustness_ros.scene.files.catalogue import load_catalogue


def written(tmp_path, entry, top=""):
    file = tmp_path / "file.yaml"
    file.write_text(f"{top}\nobjects:\n- {{name: can, {entry}}}\n")
    return file


@pytest.mark.parametrize(
    "entry, words",
    [
        ("mass: 0.4, cylinder: {radius: 37, height: 110}", "110 m across and weighs 0.4 kg"),
        ("mass: 400, cylinder: {radius: 37, height: 110}", "110 m across"),
        ("mass: 400, cylinder: {radius: 0.037, height: 0.11}", "masses in kilograms"),
        ("density: 800, box: [60, 200, 200]", "200 m across"),
        ("density: 0.8, box: [0.06, 0.2, 0.2]", "water has 1000"),
        ("fixed: true, box: [600, 400, 20]", "600 m across"),
        ("mass: 0.4, sphere: {radius: 0.04}, center_of_mass: [0, 0, -10]", "center_of_mass lies outside"),
    ],
)
def test_wrong_units(tmp_path, entry, words):
    with pytest.warns(SceneWarning, match=words):
        load_catalogue(written(tmp_path, entry))


def test_a_catalogue_with_no_shapes_is_judged_by_what_it_has(tmp_path):
    with pytest.warns(SceneWarning, match="entry 1: center_of_mass"):
        load_catalogue(written(tmp_path, "mass: 0.4, center_of_mass: [0, 0, -10]"))
    with pytest.warns(SceneWarning, match="region"):
        load_catalogue(written(tmp_path, "mass: 0.4", "region: {lower: [0, 0, 0], upper: [600, 400, 300]}"))


@pytest.mark.parametrize(
    "entry",
    ["mass: 0.001", "mass: 0.3, box: [0.6, 0.4, 0.4]", "mass: 9, box: [0.1, 0.1, 0.1]", "density: 15"],
)
def test_ordinary_goods_get_none(tmp_path, entry):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert load_catalogue(written(tmp_path, entry)).entry("can").values


def test_upright_and_symmetry(tmp_path):
    entry = "mass: 1, parts: [{cylinder: {radius: 0.04, height: 0.2}}], symmetry: {z: any, x: 2}"
    catalogue = load_catalogue(written(tmp_path, entry, "default: {mass: 1, upright: true}"))
    can = catalogue.entry("can")
    assert (can.upright, can.symmetry.round_axes, len(can.symmetry.turns)) == (True, (2,), 2)
    assert catalogue.symmetry("can", can.shape) is can.symmetry
    assert not load_catalogue(written(tmp_path, "mass: 1")).entry("can").upright


@pytest.mark.parametrize(
    "entry, words",
    [
        ("symmetry: {z: 2}", "symmetry: needs the shape"),
        ("box: [0.1, 0.2, 0.3], symmetry: {z: any}", "symmetry: turning the shape about z"),
        ("box: [0.1, 0.2, 0.3], symmetry: {z: 0}", "z must be any, or a count"),
        ("box: [0.1, 0.2, 0.3], symmetry: {z: 2.5}", "z must be any, or a count"),
        ("box: [0.1, 0.2, 0.3], symmetry: round", "symmetry: expected keys"),
        ("upright: mostly", "upright must be true or false"),
    ],
)
def test_bad_keys(tmp_path, entry, words):
    with pytest.raises(SceneError, match=f"entry 1: .*{words}"):
        load_catalogue(written(tmp_path, f"mass: 1, {entry}"))
