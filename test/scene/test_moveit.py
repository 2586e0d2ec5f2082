import numpy as np
import pytest
from numpy.testing import assert_allclose

from robustness_ros.scene import Box, Cylinder, SceneError, import_moveit, load_scene, triangulate

AT_ORIGIN = "0 0 0\n0 0 0 1\n0 0 0 0\n"
CURRENT = f"""(noname)+
* work table
0 0 -0.05
0 0 0 1
1
box
1 1 0.1
{AT_ORIGIN}0
* can
1 0 0
0 0 0.707107 0.707107
1
cylinder
0.03 0.1
0.2 0 5e-02
0 0 0 1
1 0 0 1
1
lid
0 0 0.1
0 0 0 1
* toy
0 0 0
0 0 0 1
2
sphere
1
0 0 5
0 0 0 1
0 0 0 0
mesh
4 4
0 0 0
1 0 0
0 1 0
0 0 1
0 2 1
0 1 3
1 2 3
0 3 2
{AT_ORIGIN}0
.
"""
OLD = f"kitchen\n* ground\n1\nplane\n0 0 2 1\n{AT_ORIGIN}* funnel\n1\ncone\n0.5 1\n{AT_ORIGIN}.\n"


@pytest.fixture
def read(tmp_path):
    def read(text, fixed=(), encoding="utf-8"):
        (tmp_path / "cell.scene").write_bytes(text.encode(encoding))
        return import_moveit(tmp_path / "cell.scene", 100, fixed)

    return read


def test_objects_with_poses_subframes_and_several_shapes(read):
    scene = read(CURRENT, ["work table"])
    table, can, toy = scene.objects
    assert (table.name, table.shape, table.fixed) == ("work table", Box((1, 1, 0.1)), True)
    assert (can.shape, can.fixed) == (Cylinder(0.03, 0.1), False)
    assert_allclose(can.position, (1, 0.2, 0.05))
    assert toy.mass_properties.mass == pytest.approx(100 * (4 / 3 * np.pi + 1 / 6))
    assert read(CURRENT.replace("\n", " \r\n"), ["work table"], "utf-16") == scene


def test_the_older_layout_with_a_plane_and_a_cone(read):
    ground, funnel = read(OLD).objects
    corners = ground.pose.apply(triangulate(ground.shape)[0])
    assert ground.fixed
    assert corners[:, 2].max() == pytest.approx(-0.5)
    assert corners[:, :2].min() < -1 and corners[:, :2].max() > 1
    assert funnel.mass_properties.mass == pytest.approx(100 * np.pi / 12, rel=2e-3)
    assert_allclose(funnel.mass_properties.center, (0, 0, -0.25), atol=1e-9)


@pytest.mark.parametrize(
    ("text", "fixed", "message"),
    [
        (CURRENT, ["table"], "cannot fix the unknown object 'table'; did you mean 'work table'"),
        (CURRENT[:-2], [], "the file ends early"),
        (CURRENT.replace("0.03", "0,03"), [], r"object 'can': cylinder .*\(line 17\).*decimal comma"),
        (CURRENT.replace("0.03", "-0.03"), [], "object 'can': radius must be positive"),
        (CURRENT.replace("cylinder", "octree"), [], "object 'can': unknown shape 'octree'"),
        (CURRENT.replace("* toy", "* can"), [], "object 'can': name is repeated"),
        ("version: 1\nobjects: []\n", [], "line 2: expected"),
    ],
    ids=["fixed", "cut short", "comma", "negative", "shape", "repeat", "yaml"],
)
def test_mistakes(read, text, fixed, message):
    with pytest.raises(SceneError, match=f"cell.scene: {message}"):
        read(text, fixed)


def test_load_scene_points_to_the_importer(read, tmp_path):
    read(OLD)
    with pytest.raises(SceneError, match="robustness import"):
        load_scene(tmp_path / "cell.scene")
