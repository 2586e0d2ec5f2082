"""Disassembly plans: their time, contacts included, and whether what is left after each step stands in MuJoCo.

python -m benchmarks.disassembly
"""

from pathlib import Path

from benchmarks.measuring import duration, print_table, timed
from benchmarks.simulation import stands
from robustness_ros.scene import Scene, load_scene
from robustness_ros.tasks import plan_disassembly

_ROOT = Path(__file__).resolve().parents[1]
_EXAMPLES = ("stack", "table", "tray", "gap", "counterweight", "seesaw", "arch")
_WALLS = (("wall_21", None), ("wall_55", None), ("wall_55", "brick_2_3"))
_SIMULATED = 0.5  # seconds of each state
_LARGE = 25  # objects
_STRIDE = 10  # of a large scene, every so many states are simulated


def main() -> None:
    cases = [(_ROOT / "config" / "examples" / f"{name}.yaml", None) for name in _EXAMPLES]
    cases += [(_ROOT / "test" / "cases" / "scenes" / f"{name}.yaml", target) for name, target in _WALLS]
    print_table(
        ["scene", "target", "steps", "complete", "time", "states that stand in MuJoCo"],
        [[file.stem, target or "", *_measured(load_scene(file), target)] for file, target in cases],
    )


def _measured(scene: Scene, target: str | None) -> list[str]:
    seconds, plan = timed(lambda given: plan_disassembly(given, target), lambda: scene, repeats=3)
    stride = _STRIDE if len(scene.objects) > _LARGE else 1
    states = [scene.without(*plan.order[:step]) for step in range(0, len(plan.order) + 1, stride)]
    standing = [
        stands(state, _SIMULATED) for state in states if not all(item.fixed for item in state.objects)
    ]
    complete = "yes" if plan.complete else "no"
    return [str(len(plan.order)), complete, duration(seconds), f"{sum(standing)} of {len(standing)}"]


if __name__ == "__main__":
    main()
