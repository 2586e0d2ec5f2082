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
class Layers:
    """What is shown. The `selected` object has its name on it, even without `names`."""

    coloring: Coloring
    contacts: bool
    names: bool
    selected: str | None
