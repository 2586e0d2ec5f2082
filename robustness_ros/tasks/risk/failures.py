"""What makes the limits zero in a drawn world."""

from dataclasses import dataclass

from robustness_ros.analysis import Analysis
from robustness_ros.statics.free_motions import free_motions

Cause = tuple[str, str]  # an object's name, and a verb


@dataclass(frozen=True)
class Failure:
    """One way in which an object makes limits zero.

    Attributes:
        name: the object's. It is empty for worlds in which objects overlap too far to be settled.
        how: "fall" or "overlap". For an object that stands, it is what the slightest load makes it do, such as
            "roll", "topple" or "slide".
        probability: the share of the worlds.
    """

    name: str
    how: str
    probability: float

    def describe(self) -> str:
        """Put the failure into words.

        Returns:
            A phrase with the object, what it does, and how often.
        """
        if not self.name:
            what = "objects overlap too far to be settled"
        else:
            what = f"{self.name!r} {self.how}s{' at the slightest load' * (self.how != 'fall')}"
        return f"{what} in {self.probability:.1%} of the worlds"


def falls_in(world: Analysis | None) -> list[Cause]:
    """Empty if the world stands. A precarious object counts as falling."""
    if world is None:
        return [("", "overlap")]
    return [(name, "fall") for name in world.falling or world.piles.precarious]


def free_in(world: Analysis) -> list[Cause]:
    """Of a world that stands."""
    return [cause for solved in world.piles for cause in free_motions(solved).items()]
