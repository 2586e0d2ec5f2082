"""What RViz 2 has on its screen, by the rules of rviz_default_plugins' marker_common.cpp and its markers."""

from visualization_msgs.msg import Marker, MarkerArray


class MarkerDisplay:
    """A marker stays until it is replaced or deleted.

    Attributes:
        shown: all that is on the screen. None before the first message.
    """

    def __init__(self):
        self.shown = None

    def receive(self, array):
        kept = {(marker.ns, marker.id): marker for marker in (self.shown.markers if self.shown else ())}
        for marker in array.markers:
            if marker.action == Marker.ADD:
                kept[marker.ns, marker.id] = marker
            elif marker.action == Marker.DELETE:
                kept.pop((marker.ns, marker.id), None)
            elif marker.action == Marker.DELETEALL:
                kept = {key: old for key, old in kept.items() if marker.ns and old.ns != marker.ns}
        self.shown = MarkerArray(markers=list(kept.values()))
