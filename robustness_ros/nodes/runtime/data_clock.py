"""The time by which data ages."""

from rclpy.node import Node


class DataClock:
    """Runs as ROS time does, slow, fast or not at all, but never goes back.

    Attributes:
        cuts: how often ROS time has gone back, as it does when a bag starts again.
    """

    def __init__(self, node: Node) -> None:
        self.cuts = 0
        self._clock = node.get_clock()
        self._read = 0
        self._elapsed = 0

    def now(self) -> float:
        """Seconds. Simulated time is 0 until its first tick, which is no time passing."""
        reading = self._clock.now().nanoseconds
        if self._read:
            self._elapsed += max(reading - self._read, 0)
            self.cuts += reading < self._read
        self._read = reading
        return self._elapsed / 1e9
