"""What is in a strap's way counts, though it is on no support."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body

from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.sources.joining import join
from robustness_ros.nodes.tracker.sources.report import Reported
from robustness_ros.nodes.tracker.sources.selection import counted_names
from robustness_ros.scene import Box, Pose, Scene, Strap
from robustness_ros.scene.files.catalogue import Catalogue, Entry

TRAY = body("tray", (0.4, 0.4, 0.02), (0, 0, -0.01), fixed=True)
CRATE = body("crate", (0.2, 0.2, 0.3), (0, 0, 0.15))
STRAPPED = Scene([TRAY, CRATE], straps=[Strap((0, -1, 0), (0, 1, 0), 100)])
CATALOGUE = Catalogue(default=Entry({"fixed": True}), supports=("tray",))


def counted(scene):
    return counted_names(scene, CATALOGUE, scene.names[1:], ())


@pytest.mark.parametrize("pitch", [0, 0.2])
def test_the_floor_and_a_table_overhead_do_not_count_but_a_stack_on_a_ledge_does(pitch):
    scene = STRAPPED.with_objects(
        body("floor", (0.5, 9, 0.1), (0, 0, -0.5), fixed=True),
        body("table", (2, 3, 0.02), (0, 0, 1.5), fixed=True),
        body("beyond", (0.1, 0.1, 0.4), (0, 1.3, 0.2)),
        body("beside", (0.1, 0.1, 0.4), (0.3, 0.6, 0.2)),
        body("lower", (0.1, 0.1, 0.4), (0, 0.6, 0.2)),
        body("upper", (0.1, 0.1, 0.1), (0, 0.6, 0.45)),
    )
    scene = replace(scene, gravity=(G * np.sin(pitch), 0, -G * np.cos(pitch)))
    assert counted(scene) == {"tray", "crate", "lower", "upper"}


@pytest.mark.parametrize("seed", range(20))
def test_leaving_out_what_does_not_count_changes_no_straps_path(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.uniform(0.05, 0.6, (6, 3))
    places = rng.uniform((-0.5, -0.9, -0.1), (0.5, 0.9, 0.1), (6, 3))
    others = [
        body(f"other_{number}", tuple(size), place + np.array([0, 0, size[2] / 2]), (0, 0, rng.uniform(0, 3)))
        for number, (size, place) in enumerate(zip(sizes, places, strict=True))
    ]
    scene = STRAPPED.with_objects(*others)
    selected = scene.without(*set(scene.names) - counted(scene))
    assert strap_paths(selected)[0].presses == strap_paths(scene)[0].presses


def test_an_unreadable_object_in_a_straps_way_is_refused():
    post = Reported("post", "", Box((0.1, 0.1, 0.6)), Pose((0, 0.6, 0.3)), fault="its mesh is empty")
    joined = join(STRAPPED, [post], CATALOGUE, ())
    with pytest.raises(Refusal, match="may matter cannot be read: object 'post'"):
        joined.counted(joined.scene)
    assert joined.counted(replace(joined.scene, straps=())).names == ("tray", "crate")
