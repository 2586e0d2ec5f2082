"""How `robustness trajectory` judges noisy recordings of drives whose accelerations are known.

    python -m benchmarks.smoothing [--drives N] [--seed N]

The load is a thin post that tips at 2 m/s^2 in any direction. A gentle drive uses 30 to 70% of that, and must pass.
A hard one is the same drive with a stop from 0.5 to 1 m/s at 1.5 to 10 times the limit, and must fail.
"""

import argparse
from dataclasses import dataclass

import numpy as np

from benchmarks.measuring import print_table
from robustness_ros.tasks.recordings.recording import Carried
from robustness_ros.tasks.recordings.tracks import smoothed
from robustness_ros.tasks.transport.trajectory import Trajectory

LIMIT = 2.0  # m/s^2
POST = Carried("base_link", LIMIT, reach=0.3)
RATES = (10, 20, 50, 100, 200)  # Hz
# Metres of noise in a position, and seconds in a time stamp.
NOISES = ((0.0, 0.0), (0.0001, 0.0), (0.001, 0.0), (0.003, 0.0), (0.0, 0.001))

_STANDING = 1.0  # seconds at each end


@dataclass(frozen=True)
class Drive:
    """Along a straight line: it stands, speeds up, cruises, brakes and stands. In m/s, m/s^2, seconds and radians."""

    speed: float
    speeding_up: float
    braking: float
    cruise: float
    heading: float

    @classmethod
    def drawn(cls, rng: np.random.Generator, is_hard: bool) -> "Drive":
        speeding_up, gently = LIMIT * rng.uniform(0.3, 0.7, 2)
        braking = LIMIT * np.exp(rng.uniform(np.log(1.5), np.log(10))) if is_hard else gently
        return cls(rng.uniform(0.5, 1.0), speeding_up, braking, rng.uniform(1, 4), rng.uniform(0, 2 * np.pi))

    @property
    def margin(self) -> float:
        return LIMIT / max(self.speeding_up, self.braking)

    @property
    def brakes_at(self) -> float:
        return _STANDING + self.speed / self.speeding_up + self.cruise

    @property
    def duration(self) -> float:
        return self.brakes_at + self.speed / self.braking + _STANDING

    def positions(self, times: np.ndarray) -> np.ndarray:
        def gained(start: float, acceleration: float) -> np.ndarray:
            ramp = np.clip(times - start, 0, self.speed / acceleration)
            return acceleration * ramp * (times - start - ramp / 2)

        along = gained(_STANDING, self.speeding_up) - gained(self.brakes_at, self.braking)
        return np.outer(along, (np.cos(self.heading), np.sin(self.heading), 0))

    def recorded(
        self, rng: np.random.Generator, rate: float, noise: float, jitter: float = 0.0
    ) -> Trajectory:
        times = np.arange(0, self.duration, 1 / rate)
        positions = self.positions(times + rng.normal(0, jitter, len(times)))
        return Trajectory(times, positions + rng.normal(0, noise, positions.shape))


def margin_found(poses: Trajectory) -> float:
    """The post's own closed form, on the smoothed accelerations: the level part against the weight."""
    motion, _ = smoothed("drive", poses, POST.reach, POST.rule())
    level = np.linalg.norm(motion.accelerations[:, :2], axis=1)
    return float(1 / ((level - LIMIT * motion.accelerations[:, 2] / 9.81) / LIMIT).max())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--drives", type=int, default=30, help="of each kind, in each row")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    rows = []
    for noise, jitter in NOISES:
        for rate in RATES:
            gentle, hard = (
                [Drive.drawn(rng, kind) for _ in range(arguments.drives)] for kind in (False, True)
            )
            passing, failing = (
                np.array([margin_found(drive.recorded(rng, rate, noise, jitter)) for drive in drives])
                for drives in (gentle, hard)
            )
            ratios = passing / [drive.margin for drive in gentle]
            rows.append(
                [
                    f"{1000 * jitter:g} ms" if jitter else f"{1000 * noise:g} mm",
                    f"{rate} Hz",
                    f"{(passing >= 1).sum()} of {len(gentle)}",
                    f"{ratios.min():.2f} to {ratios.max():.2f}",
                    f"{(failing < 1).sum()} of {len(hard)}",
                    f"{failing.max():.2f}",
                ]
            )
    header = [
        "noise",
        "rate",
        "gentle drives pass",
        "their margin over the true one",
        "hard stops fail",
        "their highest margin",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
