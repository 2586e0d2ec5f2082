"""Words for a camera whose poses come too late."""

from robustness_ros.nodes.runtime.settings import TrackerSettings

_LONGEST = 10.0  # seconds. TF keeps no more, and a longer delay is more likely another clock


def too_late(what: str, latency: float, settings: TrackerSettings) -> str:
    """`latency` is in seconds, and is negative for stamps in the future."""
    if not 0 < latency < _LONGEST:
        return f"{what} are stamped far from now, outside pose_timeout; check use_sim_time and the clocks"
    allowed = settings.pose_timeout + settings.hidden_timeout
    return (
        f"{what} come with a latency of {latency:.1f} s, and pose_timeout and hidden_timeout allow {allowed:g} s; "
        "raise pose_timeout above the latency"
    )
