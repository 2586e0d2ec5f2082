"""What is there before the first item, as the packer's blocks. Items come from above, so only tops matter."""

from collections.abc import Mapping

import numpy as np

from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.proximity import boxes_around
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.tasks.geometry.upright_scene import Body
from robustness_ros.tasks.loading.records import BLOCK, NOWHERE
from robustness_ros.tasks.loading.seats import seats_of
from robustness_ros.tasks.transport.limits import horizontal_directions

_STEEPEST = np.cos(
    np.radians(20)
)  # between gravity and an axis of the scene frame that counts as the carrier's
_MOST_BOXES = 64  # for a hollow piece, past which those that lie alike are merged
_CELLS = 24  # along each side of such a piece


class Ground:
    """
    Attributes:
        axes: (3, 3) the carrier's x, y and z as rows. They are axes of the scene frame, if one of those is about up.
        region: (2, 3) in those axes. It ends where the ground does, unless the caller's says otherwise.
        blocks: BLOCK.
    """

    def __init__(
        self, scene: Scene, region: np.ndarray | None, owners: Mapping[str, int], reach: float
    ) -> None:
        """`owners` has each object's column in the table of grips. `reach` is the size of the largest item."""
        up = -unit(np.array(scene.gravity))
        is_aligned = np.abs(up).max() > _STEEPEST
        if region is not None and not is_aligned:
            raise QueryError("A region lies along the scene frame's axes, and gravity is along none of them.")
        up = np.round(up) if is_aligned else up
        self.axes = np.vstack([horizontal_directions(4, up)[:2], up])
        self.axes = np.round(self.axes) + 0.0 if is_aligned else self.axes
        tolerance = scene.contact_tolerance
        pieces = [piece for item in scene.objects for piece in pieces_of(item, tolerance)]
        bodies = [Body(piece, self.axes, tolerance) for piece in pieces]
        found = [_blocks_of(body, owners[body.name], tolerance) for body in bodies]
        self.blocks = np.concatenate([np.zeros(0, BLOCK), *found], dtype=BLOCK)
        self.region = self._region(region, reach)

    def _region(self, asked: np.ndarray | None, reach: float) -> np.ndarray:
        seated = self.blocks[np.isfinite(self.blocks["seat"]["lower"][:, 0])]
        if not len(seated):
            return np.zeros((2, 3))
        lower = np.append(seated["seat"]["lower"].min(axis=0), seated["upper"][:, 2].min())
        upper = np.append(seated["seat"]["upper"].max(axis=0), np.inf)
        if asked is None:
            return np.array([lower, upper])
        columns = np.abs(self.axes).argmax(axis=1)
        turned = np.sort(asked[:, columns] * self.axes.sum(axis=1), axis=0)
        overhang = np.array([reach, reach, 0])
        return np.array([np.maximum(turned[0], lower - overhang), np.minimum(turned[1], upper + overhang)])


def _blocks_of(body: Body, owner: int, tolerance: float) -> np.ndarray:
    boxes = body.bounds[None] if body.piece.surface.convex else _boxes_of_hollow(body)
    seats = list(seats_of(body, tolerance))
    blocks = np.zeros(len(boxes) + len(seats), BLOCK)
    blocks["owner"] = owner
    blocks["form"] = -1
    blocks["step"] = -1
    blocks["seat"] = NOWHERE
    blocks["lower"][: len(boxes)] = boxes[:, 0]
    blocks["upper"][: len(boxes)] = boxes[:, 1]
    for block, (height, (lower, upper)) in zip(blocks[len(boxes) :], seats, strict=True):
        block["lower"] = (*lower, height)
        block["upper"] = (*upper, height)
        block["seat"] = lower, upper
    return blocks


def _boxes_of_hollow(body: Body) -> np.ndarray:
    """(B, 2, 3) around its triangles."""
    boxes = np.unique(boxes_around(body.vertices[body.surface.faces]), axis=0)
    if len(boxes) <= _MOST_BOXES:
        return boxes
    cell = np.ptp(body.bounds[:, :2], axis=0).max() / _CELLS
    cells = np.floor((boxes[..., :2] - body.bounds[0, :2]) / cell).reshape(-1, 4)
    groups = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    merged = np.tile(body.bounds[::-1], (groups.max() + 1, 1, 1))
    np.minimum.at(merged[:, 0], groups, boxes[:, 0])
    np.maximum.at(merged[:, 1], groups, boxes[:, 1])
    return merged
