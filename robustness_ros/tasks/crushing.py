"""Whether a step of a plan overloads something."""

from robustness_ros.analysis import Analysis

_NO_MORE = 1e-3  # share by which the load on an object that is overloaded already may seem to rise


def overloaded_by(before: Analysis, after: Analysis) -> list[str]:
    """The objects that a change takes past their `max_top_load`, or further past it."""
    return [
        name
        for name in after.overloaded
        if name not in before.overloaded or after.top_loads[name] > (1 + _NO_MORE) * before.top_loads[name]
    ]


def overload_of(after: Analysis, name: str) -> str:
    """A clause about one overloaded object."""
    limit = after.scene.object(name).max_top_load
    return f"{name!r} would bear {after.top_loads[name]:.4g} N, past its max_top_load of {limit:g} N"
