"""The error for two pieces that reach too far into each other."""

from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import DEEP, POSE_ERROR
from robustness_ros.errors import SceneError
from robustness_ros.scene import Mesh, Sphere


class OverlapError(SceneError):
    """Two objects reach into each other by well more than the contact tolerance.

    Args:
        finding: which objects, and how far.
        remedy: what to do about it. The message is the two together.
    """

    def __init__(self, finding: str = "", remedy: str = "") -> None:
        super().__init__(f"{finding} {remedy}".strip())
        self.finding = finding


def require_shallow(depth: float, a: Piece, b: Piece, tolerance: float) -> None:
    """Raise OverlapError for a depth that is well past the tolerance."""
    if depth > DEEP * tolerance:
        exact = all(isinstance(piece.shape, Sphere) or piece.surface.convex for piece in (a, b))
        filled = "".join(
            f" The mesh of {piece.owner.name!r} has small holes, and was taken as solid."
            for piece in (a, b)
            if isinstance(piece.shape, Mesh) and not piece.shape.closed and piece.surface.sides is None
        )
        remedy = (
            "Correct their poses, or settle them if they were measured."
            if depth <= POSE_ERROR
            else "Correct their poses or sizes."
        )
        raise OverlapError(
            f"{a.owner.name!r} and {b.owner.name!r} overlap by {'' if exact else 'at least '}{millimetres(depth)}, "
            f"well past the contact tolerance of {millimetres(tolerance)}.{filled}",
            remedy,
        )


def millimetres(length: float) -> str:
    """A length in metres, as text for a message."""
    return f"{float(f'{1000 * length:.3g}'):g} mm"
