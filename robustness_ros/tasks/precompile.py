"""Compiles the numeric core ahead of the first question: python -m robustness_ros.tasks.precompile."""

from robustness_ros.analysis import Analysis, Load
from robustness_ros.scene import Box, Cylinder, Scene, SceneObject


def precompile() -> None:
    """Compile all machine code, or load it from the cache, by analysing one small scene."""
    scene = Scene(
        [
            SceneObject("floor", Box((1, 1, 0.1)), fixed=True, position=(0, 0, -0.05)),
            SceneObject("box", Box((0.1, 0.1, 0.1)), mass=1.0, position=(0, 0, 0.05)),
            SceneObject("can", Cylinder(0.03, 0.1), mass=1.0, position=(0, 0, 0.15)),
        ]
    )
    analysis = Analysis(scene)
    analysis.max_acceleration([1, 0, 0])
    analysis.load_factor([Load("box", (1, 0, 0))])


if __name__ == "__main__":
    precompile()
