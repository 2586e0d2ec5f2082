"""Which objects count, and what the catalogue must say about them."""

import pytest
from scenes import body

from robustness_ros.errors import SceneError
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.sources.joining import join
from robustness_ros.nodes.tracker.sources.report import Reported
from robustness_ros.scene import Box, Pose, Scene
from robustness_ros.scene.files.catalogue import Catalogue, Entry

NAMES = {"box*": Entry({"mass": 1.0}), "table": Entry({"fixed": True}), "floor": Entry({"fixed": True})}
EMPTY = Scene([])


def box(name, x, z, size=(0.1, 0.1, 0.1), **fields):
    return Reported(name, "", Box(size), Pose((x, 0, z)), **fields)


ROOM = [
    box("table", 0, -0.01, (1, 1, 0.02)),
    box("floor", 0, -0.75, (9, 9, 0.1)),
    *(box(f"box{k}", 0, 0.075 + 0.1 * k) for k in range(4)),
    box("box_at_the_edge", 0.45, 0.03),
    box("box_underneath", 0, -0.65),
    box("wall", 0.6, 0, (0.05, 3, 3)),
]
STACK = {"table", "box0", "box1", "box2", "box3"}


def counted(reported, own=EMPTY, marked=(), **catalogue):
    joined = join(own, reported, Catalogue(NAMES, **catalogue), marked)
    return joined.counted(joined.scene), joined


def test_on_a_support():
    assert set(counted(ROOM, supports=("table",))[0].names) == STACK | {"box_at_the_edge"}


def test_a_region_brings_in_the_rest_of_a_stack_and_what_it_stands_on():
    assert set(counted(ROOM, region=((-0.1, -0.1, 0.15), (0.1, 0.1, 0.2)))[0].names) == STACK


def test_an_object_that_is_not_covered_is_named():
    with pytest.raises(Refusal, match="'wall' has no entry"):
        counted(ROOM)
    with pytest.raises(Refusal, match="'mug' has no entry"):
        counted([*ROOM, box("mug", 0, 0.475)], supports=("table",))
    with pytest.raises(Refusal, match="'box9' of class 'tin' has no shape"):
        counted([Reported("box9", "tin", None)])
    with pytest.raises(Refusal, match="support 'shelf'"):
        counted(ROOM, supports=("shelf",))


def test_an_object_in_the_air_above_a_support_is_told():
    shelf = [box("floor", 0.3, 0.5, (0.2, 0.2, 0.02)), box("box_on_the_shelf", 0.3, 0.56)]
    scene, joined = counted(
        [ROOM[0], box("box", 0, 0.11), box("box_beside", 2, 0.5), *shelf], supports=("table",)
    )
    assert joined.warnings(joined.scene, scene.names) == [
        "Not counted, though in the air above a support: 'box'."
    ]


def test_a_default_mass_is_told():
    scene, joined = counted([box("mug", 0, 0)], default=Entry({"density": 500.0}, guessed=True))
    assert scene.object("mug").mass_properties.mass == pytest.approx(0.5)
    assert joined.warnings(joined.scene, scene.names) == ["The mass is the catalogue's default: 'mug'."]


def test_held_objects_are_set_apart():
    scene, joined = counted(
        [box("box0", 0, 1, held=True), box("box1", 0, 2), box("tool", 0, 3, held=True)], marked=["box1"]
    )
    assert not scene.objects and [item.name for item in joined.held] == ["box0", "box1"]
    assert "'tool'" in joined.warnings(joined.scene, ())[0]


@pytest.mark.parametrize("supports", [("table",), ()])
@pytest.mark.parametrize(
    "bad, matters",
    [
        (box("poster", 3, 1, fault="is flat"), False),
        (box("floor", 0.4, 0.05, fault="is flat"), False),  # fixed, and clear of the load
        (box("floor", 0, 0.0, fault="is flat"), True),
        (box("box9", 0.4, 0.05, fault="is flat"), True),
        (box("poster", 0, 0.15, fault="is flat"), True),
    ],
)
def test_an_unreadable_object_is_left_out_unless_it_could_be_or_bear_a_load(supports, bad, matters):
    reported = [ROOM[0], box("box0", 0, 0.05), bad]
    if matters:
        with pytest.raises(Refusal, match=f"'{bad.name}': is flat"):
            counted(reported, supports=supports)
        return
    scene, joined = counted(reported, supports=supports)
    assert set(scene.names) == {"table", "box0"}
    assert joined.warnings(joined.scene, scene.names) == [
        f"Left out, as it cannot be read: object '{bad.name}': is flat."
    ]


def test_an_unreadable_support_matters():
    with pytest.raises(Refusal, match="'table': is flat"):
        counted([box("table", 0, 0, fault="is flat")], supports=("table",))


def test_a_name_in_two_places():
    own = Scene([body("wall", (1, 1, 1), fixed=True), body("box0", (1, 1, 1))])
    assert counted([ROOM[-1]], own)[0] == own
    with pytest.raises(SceneError, match="'box0' comes from two places"):
        counted(ROOM, own)
