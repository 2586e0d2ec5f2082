"""What the elastic method's shortcuts cost: each result against solves of its own from rest, on seeded random piles."""

import argparse
from itertools import product

import numpy as np

from benchmarks.measuring import print_table
from benchmarks.random_piles import pile
from benchmarks.workloads import face_pushes
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Pose

_SAMPLES = 150  # of each kind, on each pile
_ON_A_FACE = 150
_MOUNT = Pose((0.2, 0.1, 0.5))
_YAW_RATE = 1.0
_SPEED = 0.5


def ratio(ours: np.ndarray, exact: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(ours == exact, 1.0, ours / exact)


def of_pile(analysis: Analysis, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Each result over what a solve of its own gives."""
    maps = tasks.heat_map(analysis, 12, 0.02)
    names = np.concatenate([[found.name] * len(found.forces) for found in maps])
    points, normals, forces = (
        np.concatenate([getattr(found, key) for found in maps]) for key in ("vertices", "normals", "forces")
    )
    rows = rng.choice(len(forces), _SAMPLES, replace=False)
    singles = analysis.robustness(names[rows].tolist(), points[rows], -normals[rows], 0)

    directions = rng.normal(size=(_SAMPLES, 3))
    directions[::2, 2] = 0
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    exact = analysis.max_acceleration(directions, 0)
    capped = np.minimum(exact, tasks.ACCELERATION_CAP / np.abs(directions).max(axis=1))

    box = tasks.drive_limits(analysis, _MOUNT, _YAW_RATE, _SPEED)
    # Each term is at its limit half of the time.
    x, y, yaw, rate, speed = np.clip(rng.uniform(-2, 2, (5, _SAMPLES)), -1, 1)
    heading = rng.uniform(0, 2 * np.pi, _SAMPLES)
    rate = rate * box.yaw_rate
    none = np.zeros(_SAMPLES)
    swerve = rate * speed * _SPEED * np.array([np.cos(heading), np.sin(heading)])
    linear = np.column_stack([x * box.x + swerve[0], y * box.y + swerve[1], none])
    turning = (np.column_stack([none, none, values]) for values in (yaw * box.yaw, rate))

    bound = Analysis(analysis.scene, "equilibrium", interfaces=analysis.interfaces)
    weakest = tasks.weakest_points(analysis)
    return {
        "heat map at 2%": ratio(forces[rows], singles),
        "accelerations at 0.5%": ratio(analysis.max_acceleration(directions), exact),
        "polytope, at unseen directions": ratio(
            tasks.acceleration_limits(analysis).along(directions), capped
        ),
        "drive box: the share of the limit that a motion in it uses": 1
        / tasks.motion_margins(analysis, linear, *turning, _MOUNT),
        "weakest point, over the least of a heat map": np.array(
            [weakest[found.name].force / found.forces.min() for found in tasks.heat_map(analysis, 6, 0)]
        ),
        "acceleration, over that of `equilibrium`": ratio(
            exact[:20], bound.max_acceleration(directions[:20], 0)
        ),
    }


def of_faces(analysis: Analysis, rng: np.random.Generator) -> np.ndarray:
    """(F, N) a batch at 1% over its own solves, on each face of each box."""
    boxes = [item for item in analysis.scene.objects if not item.fixed and isinstance(item.shape, Box)]
    faces = list(product(boxes, range(3), (-1, 1)))
    names = [item.name for item, _, _ in faces for _ in range(_ON_A_FACE)]
    points, directions = np.concatenate([face_pushes(*face, rng, _ON_A_FACE) for face in faces], axis=1)
    batch, exact = (analysis.robustness(names, points, directions, share) for share in (0.01, 0))
    return ratio(batch, exact).reshape(len(faces), -1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--piles", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=2000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.piles)
    results = [of_pile(Analysis(pile(seed)[1]), np.random.default_rng(seed)) for seed in seeds]
    rows = []
    for name in results[0]:
        found = np.concatenate([result[name] for result in results])
        low, median = np.percentile(np.minimum(found, 1e9), [1, 50])
        above = [f"{(found > limit).mean():.2%}" for limit in (1.005, 1.02)]
        rows.append([name, str(len(found)), f"{low:.3f}", f"{median:.3f}", *above, f"{found.max():.3f}"])
    print_table(["ratio", "count", "1st percentile", "median", "over 1.005", "over 1.02", "highest"], rows)
    faces = np.vstack([of_faces(Analysis(pile(seed)[1]), np.random.default_rng(seed)) for seed in seeds])
    often = ((faces > 1.02).mean(axis=1) > 0.01).sum()
    print(
        f"Of {faces.size} pushes, {(faces > 1.02).sum()} are over 1.02, and {(faces > 1.1).sum()} over 1.1."
    )
    print(f"On {often} of {len(faces)} faces, more than 1% are over 1.02.")


if __name__ == "__main__":
    main()
