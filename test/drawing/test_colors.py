import numpy as np
import pytest

from robustness_ros.drawing.colors import INFINITE_COLOR, ForceScale


def test_stronger_is_lighter_and_infinity_is_like_no_force():
    colors = ForceScale(1, 100).colors(np.geomspace(1, 100, 50))
    assert (np.diff(colors[:, :3] @ [0.21, 0.72, 0.07]) > 0).all()
    assert tuple(ForceScale(1, 100).colors([np.inf])[0]) == INFINITE_COLOR
    assert np.linalg.norm(colors - INFINITE_COLOR, axis=1).min() > 0.4


def test_a_few_huge_forces_do_not_stretch_the_scale():
    assert ForceScale.fit([2] * 50 + [20] * 50 + [1e9, np.inf, 0]) == ForceScale(2, 20)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("forces", [[], [0, 0], [np.inf], [5, 5], [np.nan, 1e-300, 1]])
def test_any_forces_get_valid_colours(forces):
    scale = ForceScale.fit(forces)
    colors = scale.colors(forces)
    assert 0 < scale.low < scale.high < np.inf
    assert colors.shape == (len(forces), 4) and ((colors >= 0) & (colors <= 1)).all()
