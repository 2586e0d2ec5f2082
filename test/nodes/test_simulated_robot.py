"""Short missions of the simulated robot, on the real nodes. MuJoCo decides what becomes of the load."""

import pytest

pytest.importorskip("mujoco")
pytest.importorskip("nav2_msgs")

from benchmarks.mission_drives import DRIVES
from examples.simulated_robot import loads
from examples.simulated_robot.judging import highest_ratio, troubles
from examples.simulated_robot.missions import make_mission


@pytest.mark.parametrize(
    "drive, load, change, source",
    [
        ("governor", loads.bottles, "move", "detections"),
        ("governor", loads.slab_on_legs, "add", "moveit"),
        ("nav2", loads.stack, "remove", "tf"),
    ],
)
def test_a_load_that_is_lost_at_nav2s_limits_arrives_with_ours(drive, load, change, source):
    mission = make_mission(3, load, change, source, short=True)
    assert "fell" in DRIVES["unlimited"](mission).lost.values()
    outcome = DRIVES[drive](mission)
    assert outcome.arrived and outcome.lost == {}
    assert 0.5 < highest_ratio(mission, outcome) <= 1.1
    assert len(troubles(outcome)) < 0.05 * len(outcome.samples), set(troubles(outcome))
