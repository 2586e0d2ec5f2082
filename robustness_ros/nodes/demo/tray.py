"""`demo_tray`: broadcasts the example tray with noise, and moves its tea tin to the carton's edge and back."""

from __future__ import annotations

from itertools import cycle

from rclpy.node import Node

from robustness_ros.nodes.demo.broadcast import Broadcaster, links_of
from robustness_ros.nodes.demo.local import example
from robustness_ros.scene import Pose, load_scene

MOVED = "tea"
_SHIFT = Pose((0.068, 0, 0))
_MOVE_PERIOD = 5.0  # seconds


def broadcast_tray(node: Node) -> tuple[Broadcaster, Pose, Pose]:
    """Starts the broadcast. Also returns the tin's first pose, and its pose at the edge."""
    scene = load_scene(example("tray"))
    links = {**links_of(scene), scene.frame: ("base_link", Pose((0.1, 0, 0.6)))}
    home = scene.object(MOVED).pose
    broadcaster = Broadcaster(node, links)
    broadcaster.noisy = list(links_of(scene))
    return broadcaster, home, _SHIFT @ home


class DemoTray(Node):
    def __init__(self) -> None:
        super().__init__("demo_tray")
        broadcaster, home, edge = broadcast_tray(self)
        poses = cycle([edge, home])
        self.create_timer(_MOVE_PERIOD, lambda: broadcaster.move(MOVED, next(poses)))

    def farewell(self) -> None:
        """Nothing is latched, so there is nothing to take back."""
