"""Where an analysis gets its interfaces: from its caller, or from detection."""

from collections.abc import Iterable
from functools import cached_property

from robustness_ros.contact import Interface
from robustness_ros.contact.detection import Contacts
from robustness_ros.errors import SceneError
from robustness_ros.scene import Scene


class ContactSource:
    """The interfaces of one scene, found when first needed.

    Attributes:
        given: the caller's interfaces, if any.
        detected: the last detection, whose pieces the next can reuse. An earlier scene's, until this one's has run.
    """

    def __init__(self, scene: Scene, given: Iterable[Interface] | None) -> None:
        self._scene = scene
        self.given = None if given is None else tuple(given)
        self.detected: Contacts | None = None

    @cached_property
    def interfaces(self) -> tuple[Interface, ...]:
        if self.given is None:
            self.detected = Contacts(self._scene, self.detected)
            return self.detected.interfaces
        unknown = {name for face in self.given for name in (face.first, face.second)} - set(self._scene.names)
        if unknown:
            raise SceneError(f"An interface names {min(unknown)!r}, which is not in the scene.")
        return self.given
