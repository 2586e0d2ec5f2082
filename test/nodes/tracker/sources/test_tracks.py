"""Identity, appearing and leaving, and what is read from a detection."""

from itertools import count

import numpy as np
import pytest
from nodes.detector import detection, detections

from robustness_ros.errors import SceneError
from robustness_ros.nodes.tracker.sources.detection_messages import read_detections
from robustness_ros.nodes.tracker.sources.track import Detection
from robustness_ros.nodes.tracker.sources.tracks import Tracks
from robustness_ros.scene import Pose, Sphere
from robustness_ros.scene.files.catalogue import Catalogue, Entry

SIZE = (0.1, 0.1, 0.1)
NOISE = (0.002, 0.02)


def at(x, z=0.0, kind="cube", name="", size=SIZE):
    return Detection(name, kind, Pose((x, 0, z)), size, NOISE)


class Camera(Tracks):
    def __init__(self, *first):
        super().__init__()
        self._times = count(0, 0.1)
        self.show(*first)

    def show(self, *seen, frames=3, held=(), forget_after=0):
        """The x of each object afterwards."""
        for _ in range(frames):
            self.now = next(self._times)
            self.update(seen, self.now, held)
            self.age(self.now, forget_after, held)
        return {name: round(t.filter.pose.position[0], 2) for name, t in self.by_name.items() if t.confirmed}


def test_neighbours_keep_their_names_through_noise_gaps_and_any_order():
    rng = np.random.default_rng(0)
    camera = Camera(*(at(0.1 * k) for k in range(6)))
    for _ in range(200):
        seen = [
            at(0.1 * k + rng.normal(0, 0.002), rng.normal(0, 0.002))
            for k in rng.permutation(6)[: rng.integers(7)]
        ]
        found = camera.show(*seen, frames=1)
        assert found == pytest.approx({f"cube_{k + 1}": 0.1 * k for k in range(6)}, abs=0.011)


def test_a_jump_is_a_move_but_a_later_arrival_is_another_object():
    camera = Camera(at(0))
    assert camera.show(at(0.2)) == {"cube_1": 0.2}
    camera.show()
    assert camera.show(at(0.2, z=0.1)) == {"cube_1": 0.2, "cube_2": 0.2}


def test_an_id_outweighs_distance():
    camera = Camera(at(0, name="a"), at(1, name="b"))
    assert camera.show(at(1, name="a"), at(0, name="b")) == {"a": 1, "b": 0}


def test_what_appears_beyond_a_jump_or_with_no_id_is_another_object():
    assert Camera(at(0)).show(at(0.8)) == {"cube_1": 0, "cube_2": 0.8}
    assert Camera(at(0, name="a")).show(at(0.2)) == {"a": 0, "cube_1": 0.2}


def test_a_held_object_outlasts_another_in_its_old_place_and_is_released_where_told():
    camera = Camera(at(0))
    assert camera.show(at(0, kind="can"), frames=10, held=["cube_1"]) == {"cube_1": 0, "can_2": 0}
    camera.release("cube_1", camera.now, 0.5, Pose((0.4, 0, 0)))
    assert camera.show(at(0, kind="can")) == {"cube_1": 0.4, "can_2": 0}
    assert not camera.by_name["cube_1"].lost


def test_restored_objects_may_share_a_place_and_a_lost_one_stays_lost():
    camera = Camera()
    saved = {"bowl_1": at(0, kind="bowl"), "ball_2": at(0, kind="ball"), "cube_3": at(1)}
    for name, seen in saved.items():
        camera.restore(name, seen, name == "cube_3", saved, camera.now)
    assert list(camera.show(at(0, kind="ball"), frames=10)) == list(saved)
    assert [track.lost for track in camera.by_name.values()] == [False, False, True]


def test_a_false_detection_that_is_forgotten_is_no_departure():
    camera = Camera()
    camera.show(at(0), frames=1)
    camera.show(forget_after=0.05)
    assert (camera.by_name, camera.departures) == ({}, {})


def test_one_false_detection_never_counts_but_a_slow_detectors_does():
    camera = Camera(at(0))
    assert (
        list(camera.show(at(0), at(1), frames=1))
        == list(camera.show(at(0), frames=12))
        == list(camera.by_name)
        == ["cube_1"]
    )
    camera.show(at(0), at(2), frames=1)
    camera.age(camera.now + 0.6, 0)
    assert [track.confirmed for track in camera.by_name.values()] == [True, True]


def test_hidden_is_not_gone_unless_a_timeout_is_set():
    camera = Camera(at(0), at(1))
    assert len(camera.show(frames=1000)) == 2
    assert list(camera.show(forget_after=5, held=["cube_2"])) == ["cube_2"]


def test_a_new_object_in_its_place_ends_an_object():
    camera = Camera(at(0))
    camera.show(at(0, kind="can"), frames=1)
    assert list(camera.show(at(0))) == ["cube_1"]
    assert [name[:3] for name in Camera(at(0)).show(at(0, kind="can"))] == ["can"]
    assert len(Camera(at(0, kind="bowl"), at(0, kind="ball")).show(at(0, kind="ball"))) == 2


def test_a_held_object_is_recognised_anywhere_and_lost_if_let_go_unseen():
    camera = Camera(at(0), at(1))
    camera.show(at(1), held=["cube_1"])
    assert camera.show(at(1), at(3, z=0.5), held=["cube_1"]) == {"cube_1": 3, "cube_2": 1}
    camera.show(at(1), frames=10, held=["cube_1"])
    camera.release("cube_1", camera.now, 0.5)
    assert camera.by_name["cube_1"].lost
    camera.show(at(1), at(5), frames=1)  # a false detection
    camera.show(at(1), frames=10)
    assert camera.by_name["cube_1"].lost
    assert camera.show(at(1), at(2), frames=2) == {"cube_1": 2, "cube_2": 1}
    assert not camera.by_name["cube_1"].lost


def test_a_held_object_that_comes_into_view_is_not_taken_for_one_that_is_just_hidden():
    camera = Camera(at(0), at(1))
    camera.show(at(1), held=["cube_1"])
    assert camera.show(at(1.2), held=["cube_1"]) == {"cube_1": 1.2, "cube_2": 1}


def test_a_wrong_label_in_two_frames_leaves_nothing_behind():
    camera = Camera(at(0))
    for _ in range(2):
        camera.show(at(0, kind="can"), frames=1)
        found = camera.show(at(0), frames=4)
    assert found == {"cube_1": 0}


def test_a_slow_detector_may_swap_the_axes_of_a_box():
    camera = Camera(at(0, size=(0.06, 0.2, 0.2)))
    turned = Detection("", "cube", Pose.from_rpy((0, 0, 0), (0, 0, np.pi / 2)), (0.2, 0.06, 0.2), NOISE)
    for now in range(1, 5):
        camera.update([turned], now)
        camera.age(now + 0.7, 0)
        assert camera.by_name["cube_1"].size == pytest.approx(turned.size)


def test_a_noisy_box_gets_a_steady_size():
    rng = np.random.default_rng(1)
    camera = Camera(at(0))
    sizes = set()
    for _ in range(300):
        camera.show(at(rng.normal(0, 0.002), size=tuple(rng.normal(0.12, 0.002, 3))), frames=1)
        sizes.add(camera.by_name["cube_1"].size)
    assert len(sizes) < 15 and camera.by_name["cube_1"].size == pytest.approx([0.12] * 3, abs=0.002)


@pytest.mark.parametrize(
    "seen", [[at(0, name="a")] * 2, [at(k) for k in range(1, 1001)]], ids=["ids", "many"]
)
def test_a_refused_message_changes_no_track(seen):
    camera = Camera(at(-5))
    with pytest.raises(SceneError):
        camera.show(*seen)
    assert [(name, track.missed) for name, track in camera.by_name.items()] == [("cube_1", 0)]


def read(item, catalogue=None, frame="camera"):
    return read_detections(
        detections(item, frame=frame), lambda _: Pose((0, 0, 1)), catalogue or Catalogue(), NOISE
    )[0]


def test_the_best_result_gives_the_class_and_the_noise():
    item = detection("mug", Pose((1, 0, 0)), SIZE, score=0.2)
    assert read(item).noise == NOISE
    item.results += detection("can", Pose((2, 0, 0)), noise=(0.001, 1000), score=0.7).results
    item.results[1].pose.covariance[14] = 0.005**2
    assert (read(item).class_id, read(item).noise) == ("can", pytest.approx((0.005, 0.2)))
    assert read(item).pose.position == (1, 0, 1)
    assert read(item, Catalogue(classes={"can": Entry({"mass": 1}, Sphere(1))})).pose.position == (2, 0, 1)


def test_without_a_box_the_catalogues_shape_gives_the_size():
    catalogue = Catalogue(classes={"ball": Entry({"mass": 1}, Sphere(0.1))})
    assert read(detection("ball", Pose()), catalogue).size == pytest.approx([0.2] * 3, rel=0.02)


def test_a_bad_detection_is_named():
    for item, cause in (
        (detection("can", Pose(), (1, -1, 1)), "bbox.size"),
        (detection("can", Pose(), noise=(np.nan, 0)), "covariance"),
        (detection("can", Pose(), score=np.nan), "score"),
        (detection("can\x1b", Pose()), "control characters"),
    ):
        with pytest.raises(SceneError, match=f"detection 1: .*{cause}"):
            read(item)
    with pytest.raises(SceneError, match="frame_id"):
        read(detection("can", Pose()), frame="")


@pytest.mark.parametrize("steps", [1, 3, 15], ids=["at once", "flung", "carried"])
def test_a_move_while_frames_are_dropped_leaves_no_phantom(steps):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        camera = Camera(at(0), at(-0.4))
        for x in [*[0] * 40, *np.linspace(0, 0.25, steps + 1), *[0.25] * 15]:
            camera.show(*(seen for seen in (at(x), at(-0.4)) if rng.random() > 0.2), frames=1)
        assert sorted(camera.show(at(0.25), at(-0.4)).values()) == [-0.4, 0.25], seed


def test_an_object_that_has_been_hidden_for_long_is_not_taken_for_a_new_one():
    camera = Camera(at(0))
    camera.show(frames=10)
    assert camera.show(at(0.2), frames=30) == {"cube_1": 0, "cube_2": 0.2}


def test_stray_detections_do_not_carry_off_a_hidden_object():
    camera = Camera(at(0))
    for x in (0.25, -0.2, 0.2):
        camera.show(frames=1)
        camera.show(at(x), frames=1)
    assert camera.show(frames=30) == {"cube_1": 0}


def test_a_hidden_object_leaves_when_its_like_overlaps_it_and_the_reason_is_kept():
    camera = Camera(at(0), at(1))
    camera.show(at(1), frames=10)
    assert camera.show(at(0.07), at(1)) == {"cube_2": 1, "cube_3": 0.07}
    camera.show(at(0.07), frames=20, forget_after=1)
    assert camera.departures == {
        "cube_1": "removed, as 'cube_3' is seen in its place",
        "cube_2": "forgotten after forget_timeout",
    }


def test_a_false_detection_in_the_first_message_never_counts_and_nothing_is_said_meanwhile():
    tracks = Tracks()
    tracks.update([at(0), at(1)], 0.0)
    starting = []
    for frame in range(1, 15):
        tracks.update([at(0)], frame / 10)
        starting.append(tracks.is_starting(frame / 10))
        assert [name for name, track in tracks.by_name.items() if track.confirmed] == ["cube_1"]
    assert starting == [True] * 10 + [False] * 4


def test_when_a_bag_starts_again_an_object_may_be_anywhere():
    camera = Camera(at(0))
    camera.note_cut()
    assert camera.show(at(2)) == {"cube_1": 2}


def in_pixels(position=(0.1, 0, 0.5), depth=0):
    item = detection("can", Pose(position), (44, 90, depth))
    item.bbox.center.position.x = 320.0
    item.bbox.center.position.y = 240.0
    item.bbox.center.position.z = 0.0
    return item


@pytest.mark.parametrize("depth", [0, 1])
def test_a_box_in_pixels_gives_neither_the_pose_nor_the_size(depth):
    found = read(in_pixels(depth=depth), Catalogue(classes={"can": Entry({"mass": 1}, Sphere(0.1))}))
    assert (found.pose.position, found.remark) == ((0.1, 0, 1.5), "")
    assert found.size == pytest.approx([0.2] * 3, rel=0.02)
    found = read(in_pixels(depth=depth))
    assert (found.pose.position, found.size) == ((0.1, 0, 1.5), None) and "pixels" in found.remark
    with pytest.raises(SceneError, match=r"pixels.*no result has a pose"):
        read(in_pixels((0, 0, 0), depth))
