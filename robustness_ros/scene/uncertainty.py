"""How well the numbers of a scene are known."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

from robustness_ros.errors import SceneError
from robustness_ros.scene import checks

# Past these, a spread was given in per cent, millimetres or degrees.
_LARGEST = {"friction": 2.0, "mass": 2.0, "center_of_mass": 1.0, "position": 0.5, "angle": 0.5}
_UNITS = {"friction": "a fraction", "mass": "a fraction", "angle": "in radians"}


@dataclass(frozen=True)
class Uncertainty:
    """One standard deviation of each unknown. Zero means exact, and None leaves a spread open.

    An object's open spread comes from the call, or else from the scene, or else from the defaults. Those suit household
    goods, with friction from a table, masses from their labels, and an ordinary camera.

    Attributes:
        friction: each pair's coefficient is multiplied by exp(N(0, friction)), so 0.2 is about a fifth. Default: 0.2.
        mass: each object's mass is multiplied in the same way. Default: 0.1.
        center_of_mass: metres along each axis. Default: 0.005.
        position: metres along each axis. A drawn pose is settled onto its supports. Default: 0.002.
        angle: radians about each axis. Default: 0.017.
    """

    friction: float | None = None
    mass: float | None = None
    center_of_mass: float | None = None
    position: float | None = None
    angle: float | None = None

    def __post_init__(self) -> None:
        for key, value in self._given().items():
            spread = checks.not_negative(value, f"the uncertainty of {key}")
            if spread > _LARGEST[key]:
                unit = _UNITS.get(key, "in metres")
                raise SceneError(
                    f"the uncertainty of {key} is {unit}, at most {_LARGEST[key]:g}, not {spread:g}"
                )
            checks.store(self, **{key: spread})

    def _given(self) -> dict[str, float]:
        return {key: value for key in SPREADS if (value := getattr(self, key)) is not None}


SPREADS = tuple(field.name for field in fields(Uncertainty))
_DEFAULTS = Uncertainty(friction=0.2, mass=0.1, center_of_mass=0.005, position=0.002, angle=0.017)


def stated(uncertainty: Uncertainty | None) -> dict[str, float]:
    """The spreads that an uncertainty does not leave open."""
    return {} if uncertainty is None else uncertainty._given()


def combined(*levels: Uncertainty | None) -> Uncertainty:
    """Each spread from the last level that states it, or else the default."""
    return replace(_DEFAULTS, **{key: value for level in levels for key, value in stated(level).items()})


def checked_uncertainty(uncertainty: Uncertainty | None) -> Uncertainty | None:
    if not (uncertainty is None or isinstance(uncertainty, Uncertainty)):
        raise SceneError(f"uncertainty must be an Uncertainty, not {checks.shown(uncertainty)}")
    return uncertainty
