"""Runs one errand of the arm at its own limits, and as the real service retimes it, and saves an animation."""

import sys

from ..arguments import animation_arguments
from .execution import execute
from .motions import MAX_TILT, at_own_limits, make_errand
from .picture import save_animation
from .service import retimed, running_nodes


def main() -> int:
    arguments = animation_arguments("make arm", __doc__, "arm.gif", "draws the load and the path", seed=1)
    errand = make_errand(arguments.seed)
    plan = at_own_limits(errand)
    with running_nodes(errand) as client:
        timings = {
            "At the arm's own limits": plan,
            "Retimed": retimed(client, plan),
            "Retimed, leaning": retimed(client, plan, MAX_TILT),
        }
    runs = {title: execute(errand, timing) for title, timing in timings.items()}
    for title, run in runs.items():
        print(f"{title}: {run.in_words()}", flush=True)
    save_animation(errand, runs, arguments.animation)
    print(f"Saved the runs as {arguments.animation}.")
    _, *ours = runs.values()
    return 0 if all(run.kept for run in ours) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
