import pytest
from scenes import cube, on_floor

from robustness_ros.cli import main
from robustness_ros.drawing import page
from robustness_ros.drawing.panel import ARROW_COLOR
from robustness_ros.drawing.weak_points import draw_weak_points
from robustness_ros.tasks import WeakPoint


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    monkeypatch.setattr(page, "_DOTS_PER_INCH", 30)


@pytest.mark.parametrize(("azimuth", "fill"), [(0, ARROW_COLOR), (180, "white")])
def test_a_point_is_hollow_if_it_is_on_the_far_side(azimuth, fill):
    weakest = {"cube": WeakPoint((0.05, 0, 0.05), (-1, 0, 0), 4.905)}
    (axes,) = draw_weak_points(on_floor(cube()), weakest, (azimuth, 20)).axes
    assert [line.get_markerfacecolor() for line in axes.lines if line.get_marker() == "o"] == [fill]
    assert "cube: 4.905 N" in [text.get_text() for text in axes.texts]


def test_check_draws_each_weak_point_that_it_lists(tmp_path, capsys, monkeypatch):
    figures = []
    monkeypatch.setattr(page, "save_figure", lambda figure, _: figures.append(figure))
    assert main(["check", "example:stack", "--weakest", "-o", str(tmp_path / "weak.png")]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if " N " in line]
    assert len(rows) == 3
    labels = [text.get_text() for text in figures[0].axes[0].texts]
    assert all(f"{name}: {force} N" in labels for name, force, *_ in rows)
