"""The friction coefficients that a scene states: its default, those of objects, and those of pairs."""

from dataclasses import replace

from robustness_ros.scene import FrictionPair, Scene

DEFAULT = "scene default"


def coefficients(scene: Scene) -> dict[str, float]:
    """Each coefficient, by a label that says whose it is."""
    own = {repr(item.name): item.friction for item in scene.objects if item.friction is not None}
    return {DEFAULT: scene.friction} | own | {_label(pair): pair.friction for pair in scene.friction_pairs}


def with_coefficient(scene: Scene, label: str, value: float) -> Scene:
    """The scene with one of its `coefficients` changed."""
    objects = (replace(item, friction=value) if repr(item.name) == label else item for item in scene.objects)
    pairs = (
        replace(pair, friction=value) if _label(pair) == label else pair for pair in scene.friction_pairs
    )
    default = value if label == DEFAULT else scene.friction
    return replace(scene, friction=default, objects=tuple(objects), friction_pairs=tuple(pairs))


def _label(pair: FrictionPair) -> str:
    return " with ".join(map(repr, pair.objects))
