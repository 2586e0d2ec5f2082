"""From poses that a camera measured to the nearest poses at which the objects rest on each other."""

from robustness_ros.tasks.settling.settler import Move, Settler, Settling, settle, settle_with_report

__all__ = ["Move", "Settler", "Settling", "settle", "settle_with_report"]
