"""What the user has chosen to see."""

from dataclasses import dataclass
from enum import Enum


class Coloring(Enum):
    """What the objects' colours show. The values are the words on the page."""

    PUSH = "heat map"
    CRUSH = "crush limits"
    PLAIN = "plain"
    SEE_THROUGH = "see-through"


@dataclass(frozen=True)
class Partial:
    """A load at one step of its loading.

    Attributes:
        absent: the objects that are yet to come.
        new: the one that has just come.
        at_fault: what falls, is crushed or is in the way at this step.
    """

    absent: frozenset[str]
    new: str | None
    at_fault: frozenset[str]
    is_strapped: bool


@dataclass(frozen=True)
class Layers:
    """What is shown. The `selected` object has its name on it, even without `names`."""

    coloring: Coloring
    contacts: bool
    names: bool
    selected: str | None
    partial: Partial | None = None
