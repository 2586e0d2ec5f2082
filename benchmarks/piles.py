"""Both methods against MuJoCo on seeded random piles, with the cause of each default answer that is too high."""

import argparse
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from benchmarks import springs
from benchmarks.random_piles import KINDS, level_direction, pile, pushes
from benchmarks.simulation import Simulation, stands
from robustness_ros.analysis import Analysis, Margins
from robustness_ros.scene import Scene

WRONG = 0.05  # an error that counts
_SHARED = 0.01  # share by which springs must lower an answer for load sharing to be a cause
_ROWS = {
    "`equilibrium`": {},
    "`equilibrium`, friction x 0.75": {"margins": Margins(friction_scale=0.75)},
    "`equilibrium`, lowest friction throughout": {"level": True},
    "`graph`": {"method": "graph"},
}

_analysis = cache(Analysis)


@dataclass
class Query:
    """An acceleration along a direction, or a push: an object, a point and a direction."""

    label: str
    scene: Scene
    load: tuple

    @property
    def kind(self) -> str:
        return "acceleration" if len(self.load) == 1 else "push"

    def answer(self, level: bool = False, **options) -> float:
        analysis = _analysis(with_lowest_friction(self.scene) if level else self.scene, **options)
        if self.kind == "push":
            name, point, direction = self.load
            return analysis.robustness(name, [point], [direction], 0)[0]
        return analysis.max_acceleration(self.load, 0)[0]

    def limit_in(self, simulation: Simulation) -> float:
        return getattr(simulation, f"{self.kind}_limit")(*self.load)

    @cached_property
    def simulated(self) -> float:
        return self.limit_in(Simulation(self.scene))

    def error(self, **options) -> float:
        answer = self.answer(**options)
        return 0.0 if answer == self.simulated else answer / self.simulated - 1

    def cause(self) -> str:
        """Why the default is too high, by changing one thing at a time."""
        ours = self.answer()
        sprung = getattr(springs, f"{self.kind}_limit")(_analysis(self.scene), *self.load, ours)
        shared = "load sharing" if sprung < (1 - _SHARED) * ours else "MuJoCo's soft contacts"
        if sprung <= (1 + WRONG) * self.simulated:
            return f"{shared}: equal springs at our contact points are not too high"
        even = Simulation(self.scene)
        # MuJoCo makes a contact as stiff as its bodies are heavy.
        softness = even.model.body_invweight0
        softness[softness[:, 0] > 0] = softness[softness[:, 0] > 0].min(axis=0)
        if sprung <= (1 + WRONG) * self.limit_in(even):
            return (
                f"{shared}: the springs agree with MuJoCo once all its contacts are as stiff as its stiffest"
            )
        return "unknown"


def with_lowest_friction(scene: Scene) -> Scene:
    objects = [replace(item, friction=None) for item in scene.objects]
    return replace(scene, objects=objects, friction=min(item.friction or np.inf for item in scene.objects))


def queries_of(seed: int) -> list[Query]:
    kind, scene = pile(seed)
    if not stands(scene):
        raise RuntimeError(f"Pile {seed} stands by our verdict, but falls in MuJoCo.")
    rng = np.random.default_rng([seed, 1])
    loads = [(level_direction(rng),), (level_direction(rng),)]
    loads += [next(pushes(scene, rng)), next(pushes(scene, rng))]
    return [Query(f"{kind} {seed}", scene, load) for load in loads]


def summary(errors: np.ndarray) -> str:
    high, low = errors[errors > WRONG], errors[errors < -WRONG]
    cells = [len(errors), f"{np.median(np.abs(errors)):.1%}", len(errors) - len(high) - len(low)]
    for wrong, worst in ((high, np.max), (low, np.min)):
        cells.append(f"{len(wrong)} ({np.median(wrong):+.0%}, {worst(wrong):+.0%})" if len(wrong) else 0)
    return " | ".join(map(str, cells)).replace("+inf%", "infinite")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--piles", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    queries = [query for k in range(options.piles) for query in queries_of(options.first_seed + k)]
    heading = "answers | median error | within 5% | too high (median, worst) | too low (median, worst) |"

    print(f"| load | method | {heading}\n{'|---' * 7}|")
    for kind in ("acceleration", "push"):
        for row, settings in _ROWS.items():
            errors = np.array([query.error(**settings) for query in queries if query.kind == kind])
            print(f"| {kind} | {row} | {summary(errors)} |", flush=True)

    print(f"\n| `equilibrium` on | {heading}\n{'|---' * 6}|")
    for name in (kind.__name__ for kind in KINDS):
        errors = np.array([query.error() for query in queries if query.label.startswith(name)])
        if len(errors):
            print(f"| {name} | {summary(errors)} |", flush=True)

    causes = [(query, query.cause()) for query in queries if query.error() > WRONG]
    print("\n| why `equilibrium` is too high | answers | worst |\n|---|---|---|")
    for cause, count in Counter(cause for _, cause in causes).most_common():
        named = sorted((query for query, found in causes if found == cause), key=Query.error)[::-1][:3]
        worst = ", ".join(f"{query.label}, {query.kind}: {query.error():+.0%}" for query in named)
        print(f"| {cause} | {count} | {worst} |")


if __name__ == "__main__":
    main()
