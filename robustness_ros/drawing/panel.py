"""One view of a scene in a matplotlib axes, with labels and arrows at scene points."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike
from scipy import ndimage

from robustness_ros.drawing import shading
from robustness_ros.drawing.camera import Camera, level_axes
from robustness_ros.drawing.colors import ForceScale
from robustness_ros.drawing.page import literal
from robustness_ros.drawing.solids import Solid, corners, strap_solids, surroundings
from robustness_ros.scene import Scene

View = tuple[float, float]  # degrees: the azimuth from x about up, and the elevation

MAX_NAMED = 16  # With more objects than this, names hide the picture.
ARROW_COLOR = "#c1121f"

_HALO = [withStroke(linewidth=2.5, foreground="white")]
_AXIS_LENGTH = 0.05  # of the picture's longer side
_LONGEST_LABEL = 24  # characters
_TEXT_GAP = 0.008  # of the picture's width, between an arrow and its text
_DEPTH_SLACK = 6.0  # pixels. A point on a surface can be this far behind the nearest pixel of that surface


class Stage:
    """The camera, the fixed surroundings and the straps, which several panels can share.

    Args:
        subjects: all that any of the panels will show.
        view: None looks at the longer side, from a little above.
        pixels: along the longer side. Twice the page's, so that edges come out smooth.
        extra: points (N, 3) that must also be in the picture.
    """

    def __init__(
        self, scene: Scene, subjects: Sequence[Solid], view: View | None, pixels: int, extra: ArrayLike = ()
    ) -> None:
        self._level = level_axes(scene.gravity)
        self._straps = strap_solids(scene)
        fixed = surroundings(scene, [*subjects, *self._straps])
        points = np.vstack([corners([*subjects, *self._straps, *fixed]), np.reshape(extra, (-1, 3))])
        length, width, _ = np.ptp(corners(subjects) @ self._level.T, axis=0)
        view = view or (-28.0 if width > 1.5 * length else -62.0, 27.0)
        self.camera = Camera.framing(points, self._level, view, pixels)
        self._backdrop = shading.layer(fixed, self.camera)

    @property
    def aspect(self) -> float:
        """Height over width."""
        return self.camera.height / self.camera.width

    def show(
        self,
        axes: Axes,
        solids: Sequence[Solid],
        scale: ForceScale | None = None,
        ghosts: Sequence[Solid] = (),
    ) -> None:
        """Draw the solids and their labels, and the outlines of the ghosts."""
        solids = [*solids, *self._straps]
        front = shading.layer(solids, self.camera, scale)
        shadow = shading.shadow(solids, self._backdrop, self.camera, self._level)
        image = shading.over_backdrop(front, self._backdrop, shadow)
        if ghosts:
            image = shading.with_ghost(image, shading.layer(ghosts, self.camera))
        axes.imshow((np.clip(image, 0, 1) * 255).astype(np.uint8), interpolation="antialiased")
        axes.set_axis_off()
        axes.autoscale(False)
        for index, window in enumerate(ndimage.find_objects(front.owners + 1)):
            if window and solids[index].label:
                row, column = _roomiest(front.owners[window] == index)
                _write(axes, (window[1].start + column, window[0].start + row), solids[index].label)

    def arrow(
        self, axes: Axes, tail: ArrayLike, head: ArrayLike, text: str = "", double: bool = False
    ) -> None:
        """An arrow with its text at the tail. A torque has a double head."""
        start, end = self.camera.project(np.array([tail, head]))[:, :2]
        style = {"arrowstyle": "-|>", "color": ARROW_COLOR, "lw": 2.2, "shrinkA": 0, "shrinkB": 0}
        for tip in [end, end + 0.15 * (start - end)] if double else [end]:
            axes.annotate("", tuple(tip), tuple(start), arrowprops=style | {"path_effects": _HALO})
        if text:
            below = start[1] > end[1]
            gap = _TEXT_GAP * self.camera.width * (1 if below else -1)
            _write(axes, (start[0], start[1] + gap), text, ARROW_COLOR, "top" if below else "bottom", size=10)

    def points(self, axes: Axes, points: np.ndarray, solids: Sequence[Solid]) -> None:
        """A dot at each of (N, 3) scene points, hollow where the solids hide it."""
        depths = ndimage.maximum_filter(shading.layer(solids, self.camera).depth, size=3)
        for column, row, depth in self.camera.project(points):
            is_hidden = depth > depths[int(row), int(column)] + _DEPTH_SLACK
            fill = "white" if is_hidden else ARROW_COLOR
            axes.plot(column, row, "o", ms=6, mec=ARROW_COLOR, mfc=fill, mew=1.5, zorder=4)

    def dashes(self, axes: Axes, ends: ArrayLike) -> None:
        """A dashed line between two scene points (2, 3)."""
        axes.plot(*self.camera.project(ends)[:, :2].T, "--", color="black", lw=1.3, path_effects=_HALO)

    def compass(self, axes: Axes) -> None:
        """The scene's axes, in the emptiest corner of what `show` drew. The lower right is the legend's."""
        length = _AXIS_LENGTH * max(self.camera.width, self.camera.height)
        reach = round(1.4 * length)
        drawn = np.asarray(axes.images[0].get_array())[..., 1] < 255
        places = [(self.camera.height - reach, reach), (reach, reach), (reach, self.camera.width - reach)]
        row, column = min(
            places, key=lambda p: drawn[p[0] - reach : p[0] + reach, p[1] - reach : p[1] + reach].sum()
        )
        origin = np.array([column, row])
        for name, step in zip("xyz", self.camera.axes[:2].T * length, strict=True):
            axes.plot(*np.array([origin, origin + step]).T, color="0.35", lw=1)
            _write(axes, origin + 1.3 * step, name, color="0.35")


def _roomiest(mask: np.ndarray) -> tuple[int, ...]:
    """The row and column furthest inside a region; of several such, the one nearest its middle."""
    room = ndimage.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    places = np.argwhere(room >= 0.9 * room.max())
    return tuple(places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()])


def _write(
    axes: Axes, at: Sequence[float], text: str, color: str = "0.1", va: str = "center", size: float = 8.5
) -> None:
    if len(text) > _LONGEST_LABEL:  # Long names tend to differ at their ends, so the middle goes.
        half = _LONGEST_LABEL // 2
        text = f"{text[: half - 1]}\N{HORIZONTAL ELLIPSIS}{text[-half:]}"
    axes.text(at[0], at[1], literal(text), ha="center", va=va, color=color, size=size, path_effects=_HALO)
