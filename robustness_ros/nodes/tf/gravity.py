"""Gravity in a scene frame that leans."""

import math

from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import Vector


def gravity_in(scene: Scene, level_frame: str, frames: Frames) -> Vector:
    """As strong as the scene's, and along -z of a frame as it is now. With no frame, the scene's own."""
    if not level_frame:
        return scene.gravity
    up = frames.pose(scene.frame, level_frame).rotation[:, 2]
    return tuple((-math.hypot(*scene.gravity) * up).tolist())
