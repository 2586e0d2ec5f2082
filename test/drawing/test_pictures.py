from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import trimesh
from matplotlib.text import Text
from numpy.testing import assert_allclose

from robustness_ros.analysis import Collapse, Load, Mode, Motion
from robustness_ros.drawing import page
from robustness_ros.drawing.collapse import draw_collapse, draw_scene
from robustness_ros.drawing.colors import INFINITE_COLOR, ForceScale
from robustness_ros.drawing.heat_map import draw_heat_map, save_colored_mesh
from robustness_ros.drawing.plans import draw_disassembly, draw_placements
from robustness_ros.drawing.polar import draw_polar
from robustness_ros.errors import QueryError
from robustness_ros.scene import Box, Pose, Scene, SceneObject, triangulate
from robustness_ros.tasks import SurfaceMap, horizontal_directions

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

FLOOR = SceneObject("floor", Box((1000, 1000, 1)), fixed=True, position=(0, 0, -0.5))
FROM_X = (0, 0)
FROM_MINUS_Y = (-90, 0)


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    monkeypatch.setattr(page, "_DOTS_PER_INCH", 40)


def cube(name, x=0.0, z=0.5):
    return SceneObject(name, Box((1, 1, 1)), mass=1, position=(x, 0, z))


def uniform(item, force):
    vertices, faces = triangulate(item.shape)
    return SurfaceMap(item.name, item.pose.apply(vertices), vertices, faces, np.full(len(vertices), force))


def pixels(figure, panel=0):
    return np.asarray(figure.axes[panel].images[0].get_array()) / 255


def share(image, color):
    """The fraction of the pixels that have that colour, lit or shaded."""
    unit = image / np.linalg.norm(image, axis=2, keepdims=True)
    return np.mean(unit @ (color[:3] / np.linalg.norm(color[:3])) > 0.999)


def orange(image):
    return image[..., 0] - image[..., 2] > 0.4


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_the_nearer_object_hides_the_other_and_a_huge_floor_dwarfs_neither():
    weak = cube("weak", x=1)
    strong = cube("strong", x=-1)
    maps = [uniform(weak, 2.0), uniform(strong, np.inf)]
    figure = draw_heat_map(Scene([FLOOR, weak, strong]), maps, [FROM_X, (180, 0)])
    weakest = ForceScale(2, 4).colors(2)
    assert share(pixels(figure, 0), weakest) > 0.1 and share(pixels(figure, 0), INFINITE_COLOR) == 0
    assert share(pixels(figure, 1), INFINITE_COLOR) > 0.1 and share(pixels(figure, 1), weakest) == 0
    assert {"force (N)", "2", "infinite: nothing gives"} <= set(texts(figure))


def test_the_bar_says_when_its_lowest_colour_includes_zero():
    ball = cube("ball")
    box = cube("box", x=2)
    assert "0 to 3" in texts(draw_heat_map(Scene([ball, box]), [uniform(ball, 0.0), uniform(box, 3.0)]))


def test_an_object_shows_through_a_fixed_wall():
    wall = SceneObject("wall", Box((0.1, 50, 50)), fixed=True, position=(0.55, 0, 0))
    image = pixels(draw_scene(Scene([FLOOR, wall, cube("a")]), ["a"], view=FROM_X))
    assert orange(image).mean() > 0.1


@pytest.mark.parametrize("suffix", [".ply", ".glb"])
def test_a_coloured_mesh_reads_back_with_its_colours(tmp_path, suffix):
    save_colored_mesh(Scene([FLOOR, cube("a")]), [uniform(cube("a"), np.inf)], tmp_path / f"map{suffix}")
    mesh = trimesh.load(tmp_path / f"map{suffix}", force="mesh", process=False)
    expected = np.array(INFINITE_COLOR) ** (2.2 if suffix == ".glb" else 1)
    assert_allclose(mesh.visual.vertex_colors[mesh.vertices[:, 2].argmax()] / 255, expected, atol=0.015)
    assert mesh.extents.max() < 2


@pytest.mark.parametrize("suffix", [".ply", ".glb"])
def test_a_coloured_mesh_far_from_the_origin_keeps_its_shape(tmp_path, suffix):
    item = cube("a", x=4_000_000.123)
    save_colored_mesh(Scene([item]), [uniform(item, 1.0)], tmp_path / f"map{suffix}")
    mesh = trimesh.load(tmp_path / f"map{suffix}", force="mesh", process=False)
    assert_allclose(mesh.bounds[:, 0], [3_999_999.623, 4_000_000.623], rtol=0, atol=1e-6)


def test_a_map_with_no_finite_force_has_no_colour_bar():
    assert "force (N)" not in texts(draw_heat_map(Scene([FLOOR]), []))


def test_a_long_name_keeps_its_ends_and_leaves_the_picture_its_room(tmp_path):
    figure = draw_scene(Scene([FLOOR, cube("shelf" + "_" * 200 + "17")]))
    page.save_figure(figure, tmp_path / "a.png")
    assert figure.axes[0].get_position().width > 0.7
    assert any(text.startswith("shelf") and text.endswith("17") for text in texts(figure))


def test_no_name_breaks_an_svg_even_if_the_user_has_chosen_latex(tmp_path):
    name = "--><b>\\bad{%\uffff"
    with matplotlib.rc_context({"text.usetex": True}):
        page.save_figure(draw_heat_map(Scene([cube(name)]), [uniform(cube(name), 1.0)]), tmp_path / "a.svg")
    assert not ElementTree.parse(tmp_path / "a.svg").findall(".//{*}b")


def test_a_toppling_cube_leans_over_its_hinge():
    motion = Motion("a", Mode.TOPPLE, (0, 0, 0.5), (0.5, 0, 0.5), (0, 1, 0), (0.5, 0, 0), (0, 1, 0))
    push = Load("a", (4.905, 0, 0), (-0.5, 0, 1))
    collapse = Collapse(4.905, Mode.TOPPLE, (motion,))
    figure = draw_collapse(Scene([FLOOR, cube("a")]), collapse, [push], view=FROM_MINUS_Y)
    rows, columns = np.nonzero(orange(pixels(figure)))
    hinge = figure.axes[0].lines[0].get_xydata()[0]
    assert_allclose([columns[rows.argmax()], rows.max()], hinge, atol=12)
    assert columns.max() > hinge[0] + 30
    assert "4.905 N" in texts(figure)


def test_names_are_never_formulas(tmp_path):
    name = r"$\bad{$ 杯 50%"
    scene = Scene([FLOOR, cube(name)])
    figures = [
        draw_scene(scene, title=name),
        draw_disassembly(scene, [name]),
        draw_placements(scene, cube(name), [Pose()], [name]),
        draw_polar(horizontal_directions(8), {name: np.ones(8)}),
    ]
    for figure in figures:
        page.save_figure(figure, tmp_path / "a.svg")
        assert "bad{" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    with pytest.raises(QueryError, match="end it in"):
        page.save_figure(figures[0], tmp_path / "a.docx")


def test_each_step_marks_what_goes_next():
    scene = Scene([FLOOR, cube("low"), cube("high", z=1.5)])
    figure = draw_disassembly(scene, ["high"], complete=False, view=FROM_X)
    assert [axes.get_title() for axes in figure.axes] == ["1. high", "what is left"]
    first = orange(pixels(figure, 0))
    last = orange(pixels(figure, 1))
    assert np.nonzero(first)[0].mean() < len(first) / 2 and not last.any()


def test_a_long_plan_shares_its_panels():
    items = [cube(f"c{n}", x=n) for n in range(30)]
    figure = draw_disassembly(Scene(items), [item.name for item in items])
    assert len(figure.axes) == 10
    assert {str(step) for step in range(1, 31)} <= set(texts(figure))


def test_the_polar_plot_puts_each_limit_in_its_direction_and_infinity_on_the_rim():
    directions = [(0, 1, 0), (1, 0, 0), (-1, 0, 0), (0, -1, 0)]
    axes = draw_polar(directions, {"tray": [2, 1, np.inf, 4]}).axes[0]
    drawn = {round(np.degrees(angle)) % 360: radius for angle, radius in axes.lines[0].get_xydata()}
    assert drawn == {0: 1, 90: 2, 180: axes.get_ylim()[1], 270: 4}


def test_scenes_with_nothing_to_move_still_draw():
    assert pixels(draw_heat_map(Scene([FLOOR]), [])).min() < 1
    assert pixels(draw_disassembly(Scene([]), [])).min() == 1
