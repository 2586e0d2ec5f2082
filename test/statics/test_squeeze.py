"""No squeeze comes from nowhere, at rest or under a load."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body, case, convex, cube, noisy, on_floor

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.scene import Scene

UP = [0, 0, 1]


def tilted(scene, degrees):
    return replace(
        scene, gravity=G * np.array([np.sin(np.radians(degrees)), 0, -np.cos(np.radians(degrees))])
    )


def groove(degrees, mu):
    """A block with the same taper in a groove whose walls lean this far from the vertical."""
    angle = np.radians(degrees)
    corners = np.array(
        [(s * (0.1 + z * np.tan(angle)), y, z) for s in (-1, 1) for y in (-0.1, 0.1) for z in (-0.05, 0.05)]
    )
    walls = [
        body(
            f"wall{s}",
            (0.1, 0.4, 0.4),
            (s * (0.1 + 0.05 / np.cos(angle)), 0, 0),
            (0, s * angle, 0),
            fixed=True,
        )
        for s in (-1, 1)
    ]
    return Scene([*walls, body("wedge", convex(corners))], friction=mu)


@pytest.mark.parametrize("mu", [0.1, 0.5, 2.0])
def test_friction_alone_holds_nothing_between_two_walls(mu):
    assert Analysis(replace(case("hanging"), friction=mu)).falling == ("book",)


def test_a_row_of_books_does_not_hang_either():
    walls = [body(f"wall{x}", (0.1, 0.4, 0.4), (x, 0, 0.2), fixed=True) for x in (-0.2, 0.2)]
    books = [cube(f"book{k}", (0.1 * (k - 1), 0, 0.25)) for k in range(3)]
    assert not Analysis(on_floor(*walls, *books, friction=0.9)).stable


@pytest.mark.parametrize("degrees", [0.4, 3, 15])
def test_a_tilted_tray_does_not_switch_the_grip_on(degrees):
    analysis = Analysis(tilted(case("slot"), degrees))
    assert analysis.robustness("book", [0, 0, 0.2], UP) == pytest.approx(
        G * np.cos(np.radians(degrees)), rel=1e-4
    )


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
@pytest.mark.parametrize("degrees", [8, 22])
def test_neighbours_on_a_ramp_do_not_grip_each_other(degrees, method):
    analysis = Analysis(tilted(case("row"), degrees), method)
    cosine = np.cos(np.radians(degrees))
    sine = np.sin(np.radians(degrees))
    # It lifts off, or is eased until it slides down with its lower neighbour.
    wanted = G * min(cosine, 2 * (cosine - sine / 0.5))
    assert analysis.robustness("middle", [0, 0, 0.1], UP) == pytest.approx(wanted, rel=0.01)


def test_noise_does_not_wedge_a_full_tote():
    walls = [body(f"wall{x}", (0.1, 0.4, 0.4), (x, 0, 0.2), fixed=True) for x in (-0.2, 0.2)]
    scene = on_floor(*walls, *(cube(f"box{k}", (0.1 * (k - 1), 0, 0.05), mass=1 + k) for k in range(3)))
    for seed in range(6):
        analysis = Analysis(noisy(scene, np.random.default_rng(seed), 0.003))
        assert analysis.robustness("box1", [[0, 0, 0.1], [0, 0, 0.02]], [UP, [0, 1, 0]]) == pytest.approx(
            [2 * G, G], rel=0.05
        )


def test_a_ceiling_blocks_but_does_not_clamp():
    analysis = Analysis(on_floor(cube(), body("shelf", (1, 1, 0.02), (0, 0, 0.11), fixed=True)))
    assert analysis.robustness("cube", [[0, 0, 0.05]] * 2, [UP, [1, 0, 0]]) == pytest.approx(
        [np.inf, 0.5 * G], rel=1e-4
    )


def test_a_ladder_keeps_the_grip_of_the_wall_that_it_leans_on():
    # Both ends slip when tan(angle) = (1 - mu^2) / (2 mu), 46.4 degrees; on a smooth wall, at 51.3.
    for degrees, stands in ((48, True), (45, False)):
        angle = np.radians(degrees)
        center = 0.5 * np.array([np.cos(angle), 0, np.sin(angle)]) + 5e-4 * np.array(
            [np.sin(angle), 0, np.cos(angle)]
        )
        plank = body("plank", (1, 0.2, 0.001), center, (0, angle, 0))
        analysis = Analysis(
            on_floor(
                body("wall", (0.1, 2, 2), (-0.05, 0, 1), fixed=True),
                plank,
                friction=0.4,
                contact_tolerance=1e-4,
            )
        )
        assert analysis.stable == stands
        assert (analysis.max_acceleration([-1, 0, 0])[0] > 0.1) == stands


def test_a_self_locking_wedge_is_flagged_and_bounded():
    analysis = Analysis(groove(10, 0.5), "equilibrium")
    assert analysis.stable
    assert "Self-locking" in analysis.warnings[0] and "'wedge'" in analysis.warnings[0]
    # At most the friction of the normal force that would hold it with no friction at all.
    most = G * (1 + 0.5 / np.tan(np.radians(10)))
    assert G <= analysis.robustness("wedge", [0, 0, 0], UP) <= most
    assert analysis.robustness("wedge", [0, 0, 0], [0, 0, -1]) == np.inf


def test_springs_in_a_wedge_grip_no_more_than_the_bound_allows():
    elastic = Analysis(groove(10, 0.5))
    bound = Analysis(groove(10, 0.5), "equilibrium")
    points, directions = np.random.default_rng(0).uniform(-0.05, 0.05, (2, 30, 3))
    assert "Self-locking" in elastic.warnings[0]
    assert (
        elastic.robustness("wedge", points, directions) <= bound.robustness("wedge", points, directions)
    ).all()
    assert elastic.robustness("wedge", [0, 0, 0], UP) == pytest.approx(G, rel=1e-4)


def test_an_open_groove_is_not_flagged():
    analysis = Analysis(groove(35, 0.5))
    assert analysis.warnings == ()
    assert analysis.robustness("wedge", [0, 0, 0], UP) == pytest.approx(G, rel=1e-4)
    assert all(
        Analysis(case(name)).warnings == () for name in ("slot", "row", "table", "ladder_70", "corner")
    )


@pytest.mark.parametrize("method", ["equilibrium", "graph"])
def test_without_friction_things_stand_and_slide_at_once(method):
    analysis = Analysis(case("stack"), method, Margins(friction_scale=0))
    assert analysis.max_acceleration([[1, 0, 0], [0, 0, -1], UP]) == pytest.approx([0, G, np.inf], rel=1e-4)
