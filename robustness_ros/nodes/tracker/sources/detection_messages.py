"""From `vision_msgs/Detection3DArray` to detections in the scene frame."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions.geometry import read_pose, xyz
from robustness_ros.nodes.tracker.sources.tracks import MAX_TRACKS, Detection
from robustness_ros.scene import Pose, Shape, triangulate
from robustness_ros.scene.checks import Vector, label, positive, vector
from robustness_ros.scene.files.catalogue import Catalogue
from robustness_ros.scene.files.fields import within

_MOST_NOISE = (0.1, 0.2)  # metres and radians, as for the parameters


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
    poses, detections = {frame: locate(frame) for frame in set(frames)}, []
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
    size = vector(xyz(item.bbox.size), "bbox.size", check=positive) if any(xyz(item.bbox.size)) else None
    # The box is centred on its own pose, and a catalogue's shape on the result's. Detectors often fill only one.
    poses = [item.bbox.center, *([best.pose.pose] if best else [])]
    entry = catalogue.entry(item.id or f"{class_id}_1", class_id)
    if size is None or (entry and entry.shape):
        poses.reverse()
    if size is None and entry and entry.shape:
        size = _size_of(entry.shape)
    pose = next((pose for pose in poses if pose != type(pose)()), poses[0])
    if best:
        covariance = np.reshape(best.pose.covariance, (6, 6))
        noise = (
            _deviation(covariance[:3, :3], noise[0], _MOST_NOISE[0]),
            _deviation(covariance[3:, 3:], noise[1], _MOST_NOISE[1]),
        )
    return Detection(item.id, class_id, frame @ read_pose(pose), size, noise)


@lru_cache(maxsize=256)
def _size_of(shape: Shape) -> Vector | None:
    """Of its bounding box, unless that is flat."""
    size = np.ptp(triangulate(shape)[0], axis=0)
    return tuple(size.tolist()) if size.all() else None


def _deviation(covariance: np.ndarray, unstated: float, most: float) -> float:
    """The standard deviation along the worst axis of a (3, 3) covariance. Zeros, or -1 first, mean not known."""
    if not covariance.any() or covariance[0, 0] == -1:
        return unstated
    if not np.isfinite(covariance).all() or (covariance.diagonal() < 0).any():
        raise SceneError("the covariance must be finite, with no negative variance")
    return min(math.sqrt(np.linalg.eigvalsh(covariance)[-1]), most)
