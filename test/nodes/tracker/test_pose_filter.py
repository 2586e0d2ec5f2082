"""The filter alone, on made-up streams at 30 Hz."""

import math

import numpy as np
import pytest
from pytest import approx
from scenes import cube, on_floor

from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.nodes.tracker.steady_scene import SteadyScene
from robustness_ros.scene import Pose

NOISE = 0.002, 0.0175
HOME = Pose((0, 0, 0.05))


def camera(seed, xs):
    rng = np.random.default_rng(seed)
    return [Pose.from_rpy(rng.normal((x, 0, 0.05), NOISE[0]), rng.normal(0, NOISE[1], 3)) for x in xs]


def tracked(frames, noise=NOISE):
    """After each frame: the pose that is accepted, and whether it is said to be an early average."""
    scene = on_floor(cube())
    steady = SteadyScene()
    own = PoseFilter(frames[0], 0.0)
    for number, frame in enumerate(frames):
        if number:
            own.add(frame, number / 30, *noise)
        yield steady.update(scene, {"cube": own}, 0.001, 0.01).object("cube").pose, "cube" in steady.averaging


def followed(frames, noise=NOISE):
    return [pose for pose, _ in tracked(frames, noise)]


def test_a_still_object_is_averaged_and_then_left_alone():
    runs = [followed(camera(seed, [0] * 450))[150:] for seed in range(10)]
    assert max(math.dist(pose.position, HOME.position) for run in runs for pose in run) < 0.0017
    assert sum(len(set(run)) - 1 for run in runs) <= 2  # in 100 s


@pytest.mark.parametrize("frames", [camera(0, [0] * 200), [HOME] * 200], ids=["noisy", "exact"])
@pytest.mark.parametrize(
    "wild", [Pose((0.5, 0, 0)), Pose((0.02, 0, 0.05)), Pose(HOME.position, (1, 0, 0, 0))]
)
def test_one_wild_frame_changes_nothing(frames, wild):
    assert len(set(followed([*frames[:190], wild, *frames[190:]])[189:])) == 1


def test_two_wild_frames_with_a_good_one_between_change_nothing():
    frames = camera(0, [0] * 190 + [0.5, 0, 0.5, 0])
    assert len(set(followed(frames)[189:])) == 1


@pytest.mark.parametrize("metres", [0.03, 0.016])
def test_a_move_well_past_the_noise_is_followed_at_the_second_frame(metres):
    frames = camera(1, [0] * 100) + [Pose((metres, 0, 0.05))] * 2
    assert followed(frames)[-1] == frames[-1]


def test_a_turn_on_the_spot_is_followed():
    turned = Pose.from_rpy(HOME.position, (0, 0, 0.05))
    assert followed([HOME] * 10 + [turned] * 2)[-1] == turned


def test_a_creep_too_small_to_notice_is_averaged_in_however_long_the_object_stood():
    own = PoseFilter(HOME, 0.0)
    for number, x in enumerate([0] * 1000 + [0.001] * 300, 1):
        own.add(Pose((x + 0.002 * (-1) ** number, 0, 0.05)), number / 30, *NOISE)
    assert own.pose.position[0] == approx(0.001, abs=0.0001)


def test_steady_motion_at_uneven_times_shows_no_jitter():
    own = PoseFilter(HOME, 0.0)
    for time in np.cumsum([0.02, 0.05] * 10):
        own.add(Pose((0.03 * time, 0, 0.05)), time, *NOISE)
    assert own.exact


def test_a_pile_takes_its_new_poses_together():
    scene = on_floor(cube("lower"), cube("upper", (0, 0, 0.15)), cube("apart", (1, 0, 0.05)))
    filters = {item.name: PoseFilter(item.pose, 0.0) for item in scene.objects if not item.fixed}
    steady = SteadyScene()
    steady.update(scene, filters, 0.001, 0.01)
    steady.note_contacts(scene, [("lower", "floor"), ("upper", "lower"), ("apart", "floor")])
    for name, y in (("lower", 0.02), ("upper", 0.0005), ("apart", 0.0005)):
        filters[name].restart(Pose((0, y, 0)) @ scene.object(name).pose)
    after = steady.update(scene, filters, 0.001, 0.01)
    assert [after.object(name).position[1] for name in filters] == [0.02, 0.0005, 0]


def test_an_early_average_is_named_until_it_is_replaced():
    def averaging(frames):
        return [number for number, (_, early) in enumerate(tracked(frames)) if early]

    # Noise shows at the third frame, and a move at its second. Each average is done with its 90th frame.
    assert averaging(camera(3, [0] * 200 + [0.05] * 200)) == [*range(2, 89), *range(201, 290)]
    assert averaging([HOME] * 20 + [Pose((0.05, 0, 0.05))] * 20) == []
    assert averaging([HOME] * 20 + [Pose((0.0003 * (-1) ** k, 0, 0.05)) for k in range(40)]) == []


def test_a_move_within_the_noise_is_followed_within_a_second():
    for seed in range(10):
        assert followed(camera(seed, [0] * 100 + [0.006] * 30))[-1].position[0] == approx(0.006, abs=0.002)


def test_a_small_exact_move_is_followed_exactly():
    there = Pose((0.0015, 0, 0.05))
    assert followed([HOME] * 10 + [there] * 2)[-1] == there
    assert followed([HOME] + [there] * 10)[-1] == there
    assert followed(camera(0, [0] * 50) + [there] * 15)[-1] == there


def test_steady_exact_motion_is_not_taken_for_jitter():
    frames = [Pose((0.002 * k, 0, 0.05)) for k in range(40)]
    assert all(pose in frames[k - 1 : k + 1] for k, pose in enumerate(followed(frames)) if k > 10)


def test_the_sign_of_a_quaternion_does_not_matter():
    frames = camera(2, [0] * 60)
    flipped = [Pose(pose.position, np.multiply(pose.orientation, (-1) ** k)) for k, pose in enumerate(frames)]
    assert followed(flipped)[-1].matrix == approx(followed(frames)[-1].matrix)


def test_with_no_stated_noise_nothing_is_held_back():
    assert followed([HOME] * 10 + [Pose((1, 0, 0))], noise=(0, 0))[-1] == Pose((1, 0, 0))
