"""Every method against MuJoCo on seeded random piles.

Every object has its own size, mass and friction coefficient. MuJoCo's limit is bisected to 0.5%. A plank that is
pressed into its wall can slide along it by Coulomb's law, and `elastic` gives that load; in MuJoCo it wedges, and holds
more. Other planks lean so lightly that the wall's friction fades.
"""

import argparse
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from benchmarks.measuring import print_table
from benchmarks.random_piles import KINDS, level_direction, pile, pushes
from benchmarks.simulation import Simulation, stands
from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import Scene

# The errors that count.
_HIGH = 0.05
_LOW = -0.1
_COLUMNS = ["answers", "median error", "over 5% high (worst)", "over 10% low (worst)"]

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

    def answer(self, method: str) -> float:
        analysis = _analysis(self.scene, method)
        if self.kind == "push":
            name, point, direction = self.load
            return analysis.robustness(name, [point], [direction], 0)[0]
        return analysis.max_acceleration(self.load, 0)[0]

    @cached_property
    def simulated(self) -> float:
        return getattr(Simulation(self.scene), f"{self.kind}_limit")(*self.load)

    def error(self, method: str = "elastic") -> float:
        answer = self.answer(method)
        return 0.0 if answer == self.simulated else answer / self.simulated - 1


def queries_of(seed: int) -> list[Query]:
    kind, scene = pile(seed)
    if not stands(scene):
        raise RuntimeError(f"Pile {seed} stands by our verdict, but falls in MuJoCo.")
    rng = np.random.default_rng([seed, 1])
    loads = [(level_direction(rng),), (level_direction(rng),)]
    loads += [next(pushes(scene, rng)), next(pushes(scene, rng))]
    return [Query(f"{kind} {seed}", scene, load) for load in loads]


def summary(found: list[float]) -> list[str]:
    errors = np.array(found)
    cells = [str(len(errors)), f"{np.median(errors):+.1%}"]
    for wrong, worst in ((errors > _HIGH, errors.max()), (errors < _LOW, errors.min())):
        cells.append(f"{wrong.sum()} ({worst:+.0%})".replace("+inf%", "infinite"))
    return cells


def report(queries: list[Query]) -> None:
    rows = [
        [kind, f"`{method}`", *summary([query.error(method) for query in queries if query.kind == kind])]
        for kind in ("acceleration", "push")
        for method in METHODS
    ]
    print_table(["load", "method", *_COLUMNS], rows)
    by_kind = {
        kind.__name__: [q.error() for q in queries if q.label.startswith(kind.__name__)] for kind in KINDS
    }
    print_table(
        ["`elastic` on", *_COLUMNS], [[name, *summary(found)] for name, found in by_kind.items() if found]
    )
    for query in queries:
        if query.error() > _HIGH or (query.kind == "acceleration" and query.error() < _LOW):
            print(f"{query.label}, {query.kind}: {query.error():+.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--piles", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=3000)
    options = parser.parse_args()
    report([query for k in range(options.piles) for query in queries_of(options.first_seed + k)])


if __name__ == "__main__":
    main()
