"""What a tracker keeps for its restart."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from robustness_ros.scene import Scene


@dataclass(frozen=True)
class Saved:
    """
    Attributes:
        scene: the tracker's own objects. None while the scene is still `scene_file`'s.
        held: the names that `update_scene` holds, of the scene's objects or a source's.
        detections: what the source of detections last saved, as JSON values.
        planned: what MoveIt's source last saved, as JSON values.
    """

    scene: Scene | None = None
    held: frozenset[str] = frozenset()
    detections: dict[str, Any] | None = None
    planned: dict[str, Any] | None = None
