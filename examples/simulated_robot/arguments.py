"""The command line of a simulation that saves an animation."""

import argparse
from pathlib import Path


def animation_arguments(
    program: str, description: str, default: str, seed_help: str, seed: int = 0
) -> argparse.Namespace:
    """With `animation`, a path, and `seed`."""
    parser = argparse.ArgumentParser(prog=program, description=description)
    parser.add_argument("animation", nargs="?", type=Path, default=Path(default), help="where to save it")
    parser.add_argument("--seed", type=int, default=seed, help=seed_help)
    arguments = parser.parse_args()
    if arguments.seed < 0 or arguments.animation.suffix != ".gif" or not arguments.animation.parent.is_dir():
        parser.error("the seed must be 0 or more, and the animation a .gif file in a folder that exists")
    return arguments
