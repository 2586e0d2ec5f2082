"""Drives one mission twice, without our limits and with them, and saves an animation of both."""

import sys

from .arguments import animation_arguments
from .missions import example_mission
from .picture import save_animation
from .runs import drive_governed, drive_unlimited


def main() -> int:
    seed_help = "draws the load, the route and the camera's errors"
    arguments = animation_arguments("make sim", __doc__, "sim.gif", seed_help)
    mission = example_mission(arguments.seed)

    print("At Nav2's default limits:", flush=True)
    unlimited = drive_unlimited(mission)
    print(f"  {unlimited.in_words()}")
    print("Through velocity_governor, on the real nodes and in real time:", flush=True)
    governed = drive_governed(mission)
    print(f"  {governed.in_words()}", flush=True)

    drives = {"Nav2's default limits: 2.5 m/s^2": unlimited, "With robustness_ros": governed}
    save_animation(mission, drives, arguments.animation)
    print(f"Saved both drives as {arguments.animation}.")
    return 0 if governed.arrived and not governed.lost else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
