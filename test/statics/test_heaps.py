"""Heaps that have come to rest in MuJoCo: corners on faces, crossed edges, and cans and balls wedged between."""

import numpy as np
import pytest
from scenes import CASES, body, noisy, on_floor

from robustness_ros import tasks
from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import Cylinder, Sphere, load_scene

ROLLERS = [
    body("round", Sphere(0.04), (0, 0, 0.07)),
    body("round", Cylinder(0.04, 0.1), (0, 0, 0.07), (np.pi / 2, 0, 0)),
]


@pytest.mark.parametrize("path", sorted((CASES / "heaps").glob("*.yaml")), ids=lambda path: path.stem)
def test_a_heap_whose_contacts_stick_and_slip_in_turn_stands(path):
    analysis = Analysis(load_scene(path))
    assert analysis.stable
    for item in (item for item in analysis.scene.objects if not item.fixed):
        held = sum(
            forces.sum(axis=0) * ((face.first == item.name) - (face.second == item.name))
            for face, forces in zip(analysis.interfaces, analysis.rest_forces, strict=True)
        )
        assert held / item.mass_properties.mass == pytest.approx([0, 0, 9.81], abs=1e-3)


@pytest.mark.parametrize("name", "acd")
def test_a_jammed_heaps_limit_neither_dips_nor_spikes_from_one_direction_to_the_next(name):
    analysis = Analysis(load_scene(CASES / "heaps" / f"{name}.yaml"))
    limits = analysis.max_acceleration(tasks.horizontal_directions(360), 0)
    beside = np.array([np.roll(limits, 1), np.roll(limits, -1)])
    assert (limits > 0.85 * beside.min(axis=0)).all()
    assert (0.85 * limits < beside.max(axis=0)).all()
    assert 0.95 * limits.min() < tasks.acceleration_limits(analysis).horizontal_limit() <= limits.min()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("roller", ROLLERS, ids=["ball", "can"])
def test_noise_under_a_round_body_does_not_topple_the_scene(roller, method):
    scene = on_floor(body("book", (0.2, 0.15, 0.03), (0, 0, 0.015)), roller)
    for seed in range(4):
        analysis = Analysis(noisy(scene, np.random.default_rng(seed)), method)
        assert analysis.stable and "expect rolling" in analysis.warnings[0]
        assert analysis.max_acceleration([[1, 0, 0], [-1, 0, 0]]).max() < 0.01


@pytest.mark.parametrize(("degrees", "fixed"), [(2.0, False), (0.3, True)])
def test_a_ball_rolls_off_a_real_slope(degrees, fixed):
    slope = np.radians(degrees)
    along = np.array([np.sin(slope), 0, np.cos(slope)])
    wedge = body("plate", (0.2, 0.2, 0.02), (0, 0, 0.1), (0, slope, 0), fixed=fixed)
    stand = body("stand", (0.2, 0.2, 0.02), wedge.position - 0.02 * along, (0, slope, 0), fixed=True)
    ball = body("ball", Sphere(0.04), wedge.position + 0.05 * along)
    assert Analysis(on_floor(stand, wedge, ball)).falling == ("ball",)
