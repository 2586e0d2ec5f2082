"""Drive a loaded tray in MuJoCo at 95% and at 120% of our limits, and time it against one limit for all directions.

The trips go from rest to rest, with no speed limit and no ramp. The same motion is played faster for 120%. The cube on
a slant rides almost on one corner when the base turns, so stiffer, less damped contacts can make it chatter and move.
"""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.simulation import GIVES, TIMESTEP, Simulation
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Cylinder, Pose, Scene, SceneObject, load_scene
from robustness_ros.tasks import Trajectory, acceleration_limits, best_orientation, retime

EXAMPLES = Path(__file__).parents[1] / "config" / "examples"
# Shares of the accelerations that the load takes.
SAFE = 0.95
TOO_FAST = 1.2
MOUNT = Pose((0.2, 0.1, 0.5))  # the tray on the base

_STIFF = TIMESTEP / 4  # the timestep at which contacts are near rigid
_RAMP = 0.1  # seconds
_PERIOD = 0.005  # seconds between samples, which the simulation interpolates
_TRAY = SceneObject("tray", Box((0.5, 0.5, 0.02)), fixed=True, position=(0, 0, -0.01))


def loads() -> dict[str, Scene]:
    bottle = SceneObject("bottle", Cylinder(0.035, 0.255), mass=0.8, position=(0, 0, 0.1275))
    return {
        "stack": load_scene(EXAMPLES / "stack.yaml"),
        "slab on two legs": load_scene(EXAMPLES / "table.yaml"),
        "bottle": Scene([_TRAY, bottle]),
        "cube on a slant": load_scene(EXAMPLES / "slant.yaml"),
    }


def routes(analysis: Analysis) -> dict[str, tuple[list[Pose], Pose]]:
    """Waypoints of the base, and the mount."""
    line = [Pose(), Pose((3, 0, 0))]
    xs = np.linspace(0, 3, 31)
    places = np.column_stack([xs, 0.4 * np.sin(2 * np.pi * xs / 3), 0 * xs])
    headings = np.arctan(0.4 * 2 * np.pi / 3 * np.cos(2 * np.pi * xs / 3))
    steered = [
        Pose.from_rpy(place, (0, 0, yaw - headings[0])) for place, yaw in zip(places, headings, strict=True)
    ]
    return {
        "line": (line, MOUNT),
        "line, best orientation": (line, best_orientation(analysis, (1, 0, 0), MOUNT, braking=True).mount),
        "S-curve": ([Pose(place) for place in places], MOUNT),
        "S-curve, turning": (steered, MOUNT),
    }


def shift(
    scene: Scene, mount: Pose, trajectory: Trajectory, gain: float = 1.0, timestep: float = _STIFF
) -> float:
    """Metres that the load moves on the tray, with every acceleration multiplied by `gain`."""
    yaws = np.unwrap(Rotation.from_quat(trajectory.orientations.copy()).as_euler("zyx")[:, 0])
    return Simulation(scene, mount, timestep).drive(
        trajectory.times / np.sqrt(gain),
        np.column_stack([trajectory.positions[:, :2], yaws]),
        np.sqrt(gain) * np.column_stack([trajectory.velocities[:, :2], trajectory.angular_velocities[:, 2]]),
        gain * np.column_stack([trajectory.accelerations[:, :2], trajectory.angular_accelerations[:, 2]]),
    )


def time_under_one_limit(analysis: Analysis, waypoints: list[Pose], mount: Pose) -> float:
    """Seconds of the fastest timing that keeps the tray's acceleration within the least horizontal limit."""
    limit = SAFE * acceleration_limits(analysis).horizontal_limit()
    centres = [pose.apply(mount.position) for pose in waypoints]
    return retime(Analysis(Scene([_TRAY])), centres, max_acceleration=limit).duration


def shown(metres: float) -> str:
    return (
        f"{1000 * metres:.2f} mm" if metres < 0.01 else f"{1000 * metres:.0f} mm" if metres < 0.1 else "falls"
    )


def main() -> None:
    print(f"| load | path | shift at {SAFE:.0%} | shift at {TOO_FAST:.0%} | time | with one limit | saved |")
    print("|---" * 7 + "|")
    missed = []
    on_soft = []
    for name, scene in loads().items():
        analysis = Analysis(scene)
        for route, (waypoints, mount) in routes(analysis).items():
            path = [pose.position for pose in waypoints], [pose.orientation for pose in waypoints]
            ours = retime(analysis, *path, mount, safety_factor=SAFE, period=_PERIOD)
            held = shift(scene, mount, ours)
            lost = shift(scene, mount, ours, TOO_FAST / SAFE)
            plain = time_under_one_limit(analysis, waypoints, mount)
            print(
                f"| {name} | {route} | {shown(held)} | {shown(lost)} | {ours.duration:.2f} s | {plain:.2f} s "
                f"| {round(100 - 100 * ours.duration / plain)}% |",
                flush=True,
            )
            if not held <= GIVES < lost:
                missed.append(f"{name} ({route})")
            if route == "line, best orientation":
                ramped = retime(analysis, *path, mount, safety_factor=SAFE, ramp=_RAMP, period=_PERIOD)
                shifts = [shown(shift(scene, mount, timing, timestep=TIMESTEP)) for timing in (ours, ramped)]
                on_soft.append(f"| {name} | {' | '.join(shifts)} |")
    print(f"\nMissed by: {', '.join(missed)}." if missed else "\nEvery load held, and then gave way.")
    print(
        f"\n| on soft contacts, at {SAFE:.0%} | shift | with `ramp={_RAMP}` |\n|---|---|---|",
        *on_soft,
        sep="\n",
    )


if __name__ == "__main__":
    main()
