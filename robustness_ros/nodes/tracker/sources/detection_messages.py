"""From `vision_msgs/Detection3DArray` to detections in the scene frame.

- The class and the pose are those of the result with the best score.
- A box that is flat or over 5 m is taken to be in pixels. The catalogue must then give the shape.
- The noise is the covariance along its worst axis, up to 0.1 m and 0.2 rad. With none, it is `position_noise` and
  `angle_noise`.
- A message may have 4 MiB and 1,000 objects.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions.geometry import read_pose, xyz, xyzw
from robustness_ros.nodes.tracker.sources.track import Detection
from robustness_ros.nodes.tracker.sources.tracks import MAX_TRACKS
from robustness_ros.scene import Pose, Sphere
from robustness_ros.scene.checks import Vector, label, not_negative, vector
from robustness_ros.scene.files.catalogue import Catalogue, Entry
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.triangulation import own_bounds

_MOST_NOISE = (0.1, 0.2)  # metres and radians, as for the parameters
_LARGEST_BOX = 5.0  # metres. A box with a longer side, or this far from its own result, is in pixels
_NO_ORIENTATION = (
    (0.0, 0.0, 0.0, 1.0),
    (0.0, 0.0, 0.0, 0.0),
)  # what a detector of positions leaves in a message
_ASKEW = math.cos(0.2)  # an object whose z axis is further than this from the scene's does not stand upright


def read_detections(
    message: Any, locate: Callable[[str], Pose], catalogue: Catalogue, noise: tuple[float, float]
) -> list[Detection]:
    """Every detection, or a SceneError if one is bad.

    Args:
        locate: gives the pose of a frame in the scene frame.
        noise: metres and radians, for a detection that has no covariance.
    """
    if len(message.detections) > MAX_TRACKS:
        raise SceneError(f"{len(message.detections):,} detections are more than the limit of {MAX_TRACKS:,}")
    frames = [item.header.frame_id or message.header.frame_id for item in message.detections]
    if not all(frames):
        raise SceneError("header.frame_id is empty")
    poses = {frame: locate(frame) for frame in set(frames)}
    detections = []
    for number, (item, frame) in enumerate(zip(message.detections, frames, strict=True), 1):
        with within(f"detection {number}"):
            detections.append(_read(item, poses[frame], catalogue, noise))
    return detections


def _read(item: Any, frame: Pose, catalogue: Catalogue, noise: tuple[float, float]) -> Detection:
    if not all(math.isfinite(result.hypothesis.score) for result in item.results):
        raise SceneError("a score is not finite")
    best = max(item.results, key=lambda result: result.hypothesis.score, default=None)
    class_id = best.hypothesis.class_id if best else ""
    for key, text in (("id", item.id), ("class_id", class_id)):
        if text:
            label(text, key)
    entry = catalogue.entry(item.id or f"{class_id}_1", class_id)
    size, remark = _read_box(item.bbox, best)
    # The box is centred on its own pose, and a catalogue's shape on the result's. Detectors often fill only one.
    poses = [*([] if remark else [item.bbox.center]), *([best.pose.pose] if best else [])]
    if size is None or (entry and entry.shape):
        poses.reverse()
    given = [pose for pose in poses if pose != type(pose)()]
    if remark and not given:
        raise SceneError(f"{remark}, and no result has a pose")
    pose = _read_pose((given or poses)[0], frame, entry)
    has_orientation = xyzw((given or poses)[0].orientation) not in _NO_ORIENTATION
    is_upright = bool(entry and entry.upright)
    symmetry = entry.symmetry if entry else None
    if entry and entry.shape:
        sides = np.ptp(own_bounds(entry.shape), axis=0)
        size = tuple(sides.tolist()) if sides.all() else None
        remark = ""
    is_askew = abs(pose.rotation[2, 2]) < _ASKEW and not (entry and isinstance(entry.shape, Sphere))
    if is_askew and not (has_orientation or is_upright or remark):
        remark = "it has no orientation, and so lies as the camera does; if it stands, set upright in the catalogue"
    if best:
        covariance = np.reshape(best.pose.covariance, (6, 6))
        noise = (
            _deviation(covariance[:3, :3], noise[0], _MOST_NOISE[0]),
            _deviation(covariance[3:, 3:], noise[1], _MOST_NOISE[1]),
        )
    has_yaw = has_orientation or not is_upright
    return Detection(item.id, class_id, pose, size, noise, symmetry, has_yaw, remark)


def _read_box(box: Any, best: Any) -> tuple[Vector | None, str]:
    """Its size, if it has one in metres. If it has another, also a phrase that says so."""
    size = vector(xyz(box.size), "bbox.size", check=not_negative)
    if not any(size):
        return None, ""
    places = xyz(box.center.position), xyz(best.pose.pose.position) if best else ()
    is_astray = all(map(any, places)) and math.dist(*places) > _LARGEST_BOX
    if all(size) and max(size) <= _LARGEST_BOX and not is_astray:
        return size, ""
    return None, "its bbox is flat or in pixels, and not a size in metres"


def _read_pose(message: Any, frame: Pose, entry: Entry | None) -> Pose:
    """In the scene frame. An upright object has its z axis along that frame's, and keeps only its yaw."""
    if not (entry and entry.upright):
        return frame @ read_pose(message)
    if xyzw(message.orientation) in _NO_ORIENTATION:
        return Pose(frame.apply(vector(xyz(message.position), "position")))
    pose = frame @ read_pose(message)
    heading = math.atan2(pose.rotation[1, 0], pose.rotation[0, 0])
    return Pose.from_rpy(pose.position, (0, 0, heading))


def _deviation(covariance: np.ndarray, unstated: float, most: float) -> float:
    """The standard deviation along the worst axis of a (3, 3) covariance. Zeros, or -1 first, mean not known."""
    if not covariance.any() or covariance[0, 0] == -1:
        return unstated
    if not np.isfinite(covariance).all() or (covariance.diagonal() < 0).any():
        raise SceneError("the covariance must be finite, with no negative variance")
    return min(math.sqrt(np.linalg.eigvalsh(covariance)[-1]), most)
