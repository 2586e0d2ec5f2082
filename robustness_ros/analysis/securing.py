"""What presses down on each object, and the warnings about straps and crush limits."""

from collections.abc import Mapping, Sequence

import numpy as np

from robustness_ros.analysis.piles import Piles
from robustness_ros.contact.strap_paths import StrapPath
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Scene
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.tolerances import CRUSH_ROUNDING

_DETAILED = 3  # overloaded objects whose load and limit a warning gives


def top_loads_of(scene: Scene, piles: Piles, paths: Sequence[StrapPath]) -> dict[str, float]:
    """Newtons along gravity on each object, from every contact and bend that pushes it that way."""
    down = unit(np.array(scene.gravity))
    loads = dict.fromkeys(scene.names, 0.0)
    for name, load in piles.contact_top_loads():
        loads[name] += load
    for path in paths:
        for press in path.presses:
            loads[press.name] += max(float(down @ press.force), 0.0)
    return loads


def used_shares(scene: Scene, top_loads: Mapping[str, float]) -> dict[str, float]:
    """The share of its `max_top_load` that each object with one bears. Above 1, it is overloaded."""
    g = float(np.linalg.norm(scene.gravity))
    shares = {}
    for item in scene.objects:
        if item.max_top_load is not None:
            load = top_loads[item.name]
            rounding = CRUSH_ROUNDING * (load + g * item.mass_properties.mass)
            if load > item.max_top_load + rounding:
                shares[item.name] = load / item.max_top_load if item.max_top_load else np.inf
            else:
                shares[item.name] = min(load / item.max_top_load, 1.0) if item.max_top_load else 0.0
    return shares


def overload_warning(scene: Scene, top_loads: Mapping[str, float], overloaded: Sequence[str]) -> str:
    """For one or more overloaded objects."""
    shares = used_shares(scene, top_loads)
    worst = sorted(overloaded, key=shares.__getitem__, reverse=True)
    details = "; ".join(
        f"{name!r} bears {top_loads[name]:.4g} N, and its max_top_load is {scene.object(name).max_top_load:g} N"
        for name in worst[:_DETAILED]
    )
    others = f"; also {listed(worst[_DETAILED:])}" if worst[_DETAILED:] else ""
    return f"Some objects are overloaded: {details}{others}."


def idle_strap_warnings(scene: Scene, paths: Sequence[StrapPath]) -> list[str]:
    """One for each strap that presses on nothing movable."""
    found = []
    for number, path in enumerate(paths, 1):
        if not path.names:
            found.append(f"Strap {number} touches nothing, so it holds nothing. Check its anchors.")
        elif all(scene.object(name).fixed for name in path.names):
            found.append(
                f"Strap {number} touches nothing but the fixed {listed(list(path.names))}, so it holds nothing."
            )
    return found
