"""One rigid object of a scene."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError, SceneWarning
from robustness_ros.scene import checks
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.mass import MassProperties, distribution
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Parts, Shape, check_shape
from robustness_ros.scene.uncertainty import Uncertainty, checked_uncertainty


@dataclass(frozen=True, init=False)
class SceneObject:
    """A rigid body at a pose in the scene frame.

    Attributes:
        name: unique within a scene.
        shape: the geometry, in the object's own frame.
        mass: kilograms. An object that is not fixed needs either this or `density`.
        density: kg/m^3.
        fixed: whether it is part of the carrier, and takes any force.
        position: x y z, in metres.
        orientation: a quaternion x y z w.
        center_of_mass: metres, in the object's frame. None means that of uniform density.
        friction: Coulomb's coefficient. None means the scene's.
        frame: the TF frame that tracks the object. With None, it stays at the given pose.
        uncertainty: its own spreads, for `assess_risk`. None means the scene's.
        max_top_load: the newtons that may press down on it before it is crushed. None means any.
        loose: whether it may roll or slide inside what contains it.
        pose: `position` and `orientation` as one value.
    """

    name: str
    shape: Shape
    mass: float | None
    density: float | None
    fixed: bool
    position: Vector
    orientation: Vector
    center_of_mass: Vector | None
    friction: float | None
    frame: str | None
    uncertainty: Uncertainty | None
    max_top_load: float | None
    loose: bool
    pose: Pose = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        name: str,
        shape: Shape,
        *,
        mass: float | None = None,
        density: float | None = None,
        fixed: bool = False,
        position: ArrayLike = (0, 0, 0),
        orientation: ArrayLike = (0, 0, 0, 1),
        center_of_mass: ArrayLike | None = None,
        friction: float | None = None,
        frame: str | None = None,
        uncertainty: Uncertainty | None = None,
        max_top_load: float | None = None,
        loose: bool = False,
    ) -> None:
        checks.store(self, name=checks.label(name, "an object's name"))
        try:
            check_shape(shape)
            _check_weight(mass, density, fixed)
            _check_loose(loose, fixed)
            checks.store(
                self,
                shape=shape,
                fixed=bool(fixed),
                mass=None if mass is None else checks.positive(mass, "mass"),
                density=None if density is None else checks.positive(density, "density"),
                center_of_mass=(
                    None if center_of_mass is None else checks.vector(center_of_mass, "center_of_mass")
                ),
                friction=None if friction is None else checks.not_negative(friction, "friction"),
                frame=None if frame is None else checks.frame_name(frame, "frame"),
                uncertainty=checked_uncertainty(uncertainty),
                max_top_load=(
                    None if max_top_load is None else checks.not_negative(max_top_load, "max_top_load")
                ),
                loose=bool(loose),
            )
            self._place(Pose(position, orientation))
            self._check_material()
        except SceneError as error:
            raise SceneError(f"object {checks.shown(self.name)}: {error}") from None

    def moved(self, pose: Pose) -> SceneObject:
        """Put the object somewhere else.

        Args:
            pose: its new pose in the scene frame.

        Returns:
            A copy at that pose.
        """
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._place(pose)
        return other

    @cached_property
    def mass_properties(self) -> MassProperties:
        """In the object's frame. A fixed object with neither mass nor density has mass 0.

        With `center_of_mass` given, the inertia is still that of uniform density.
        """
        spread = distribution(self.shape)
        return spread.with_mass(self.mass or (self.density or 0.0) * spread.volume, self.center_of_mass)

    def _check_material(self) -> None:
        """Refuse a mass that cannot be worked out, and warn of one that rests on a guess."""
        if self.fixed or not isinstance(self.shape, Mesh | Parts):
            return
        spread = distribution(self.shape)
        if self.density and not spread.volume:
            raise SceneError("density needs a volume, but the mesh is open and flat; give mass instead")
        missing = [key for key in ("mass", "center_of_mass") if getattr(self, key) is None]
        if spread.guess and missing:
            message = (
                f"object {checks.shown(self.name)}: {spread.guess}; give {' and '.join(missing)} to be sure"
            )
            warnings.warn(message, SceneWarning, stacklevel=3)

    def _place(self, pose: Pose) -> None:
        checks.store(self, pose=pose, position=pose.position, orientation=pose.orientation)


def reweighed(item: SceneObject, factor: float, offset: np.ndarray) -> SceneObject:
    """A movable object with its mass multiplied, and its centre of mass moved by metres in its own frame."""
    own = item.mass_properties
    return with_mass_properties(
        item, MassProperties(factor * own.mass, own.center + offset, factor * own.inertia)
    )


def with_mass_properties(item: SceneObject, weighed: MassProperties) -> SceneObject:
    """A movable object with another mass, centre and inertia, in its own frame."""
    other = item.moved(item.pose)
    center = tuple(weighed.center.tolist())
    checks.store(other, mass=weighed.mass, density=None, center_of_mass=center, mass_properties=weighed)
    return other


def _check_loose(loose: bool, fixed: bool) -> None:
    if not isinstance(loose, bool | np.bool_):
        raise SceneError(f"loose must be true or false, not {checks.shown(loose)}")
    if loose and fixed:
        raise SceneError("is both loose and fixed; a fixed object never moves, so keep one")


def _check_weight(mass: float | None, density: float | None, fixed: bool) -> None:
    if not isinstance(fixed, bool | np.bool_):
        raise SceneError(f"fixed must be true or false, not {checks.shown(fixed)}")
    if mass is not None and density is not None:
        raise SceneError("has both mass and density; give one")
    if mass is None and density is None and not fixed:
        raise SceneError("needs mass (kg) or density (kg/m^3), or else fixed: true")
