"""A remedy is offered only if it fits the cause."""

import pickle

import numpy as np
import pytest
from scenes import arch, body, case, cube, on_floor

from robustness_ros.analysis import Analysis
from robustness_ros.contact import OverlapError
from robustness_ros.scene import Cylinder


def tilted(shape, half_width, half_height, degrees, base=0.0, x=0.0):
    """Its low side touches a level surface at the height `base`."""
    angle = np.radians(degrees)
    height = base + half_height * np.cos(angle) + half_width * np.sin(angle)
    return body("item", shape, (x, 0, height), (0, angle, 0))


@pytest.mark.parametrize("scene", [arch(16, 0.08), case("overhang"), case("ladder_35"), case("slant_27")])
def test_what_really_falls_gets_no_advice_about_poses(scene):
    analysis = Analysis(scene)
    assert not analysis.stable
    assert not any(word in analysis.verdict for word in ("gap", "pose", "settle", "tolerance"))


@pytest.mark.parametrize("shape", [(0.4, 0.3, 0.02), Cylinder(0.2, 0.02)])
@pytest.mark.parametrize("degrees", [0.9, 3.0])
def test_a_slight_tilt_is_named_with_its_angle(shape, degrees):
    verdict = Analysis(on_floor(tilted(shape, 0.2, 0.01, degrees))).verdict
    assert f"'item' is tilted by {degrees} degrees on 'floor'" in verdict and "settle" in verdict


def test_a_tilt_is_not_blamed_if_the_object_would_fall_anyway():
    steep = on_floor(tilted((0.4, 0.3, 0.02), 0.2, 0.01, 20))
    past_the_edge = on_floor(cube(fixed=True), tilted((0.4, 0.3, 0.02), 0.2, 0.01, 2, base=0.1, x=-0.2))
    assert Analysis(steep).verdict == Analysis(past_the_edge).verdict == "'item' falls."


@pytest.mark.parametrize(("gap", "settles"), [(0.004, True), (0.05, False)])
def test_settling_is_offered_for_a_gap_that_a_camera_could_leave(gap, settles):
    verdict = Analysis(on_floor(cube(position=(0, 0, 0.05 + gap)))).verdict
    assert ("settle" in verdict) == settles and "tolerance" not in verdict


@pytest.mark.parametrize(("depth", "settles"), [(0.004, True), (0.012, False)])
def test_and_for_such_an_overlap(depth, settles):
    with pytest.raises(OverlapError) as caught:
        Analysis(on_floor(cube(position=(0, 0, 0.05 - depth)))).stable  # noqa: B018
    message = str(pickle.loads(pickle.dumps(caught.value)))  # as from a node's worker
    assert message == str(caught.value)
    assert ("settle" in message) == settles and "raise" not in message
