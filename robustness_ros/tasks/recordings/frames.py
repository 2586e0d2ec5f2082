"""Which of a bag's transforms lead from a frame that stands still to the one that carries the load."""

from collections import defaultdict
from typing import NamedTuple

from scipy.spatial.transform import Rotation

from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.recordings.bags import Bag, Link, Series
from robustness_ros.tasks.transport.trajectory import Trajectory

_BASES = ("base_link", "base_footprint")


class Step(NamedTuple):
    """One link of a chain, which is walked from its child to its parent if it is `inverted`."""

    link: Link
    series: Series
    inverted: bool = False

    @property
    def moves(self) -> bool:
        return not self.link.is_static and len(set(self.series.rows)) > 1

    def pose(self) -> Pose:
        """Of a step that does not move. The last static transform holds for all time, as in tf2."""
        row = self.series.rows[-1]
        pose = Pose(row[:3], row[3:])
        return pose.inverse() if self.inverted else pose

    def poses(self, origin: int) -> Trajectory:
        """With times that count from a stamp."""
        times, rows = self.series.in_order(str(self.link), origin)
        poses = Trajectory(times, rows[:, :3], rows[:, 3:])
        if not self.inverted:
            return poses
        back = Rotation.from_quat(poses.orientations.copy()).inv()
        return Trajectory(times, back.apply(-poses.positions), back.as_quat())


def pose_along(steps: list[Step]) -> Pose:
    """Of the last frame in the first, over steps that do not move."""
    pose = Pose()
    for step in steps:
        pose = pose @ step.pose()
    return pose


class Frames:
    """The frames of a bag. With `topic`, only that one of its odometry topics counts, and it comes before TF."""

    def __init__(self, bag: Bag, topic: str | None = None) -> None:
        self._bag = bag
        self._is_chosen = any(link.topic == topic for link in bag.odometry)
        self._odometry = [link for link in bag.odometry if link.topic == topic or not self._is_chosen]
        self._parents: dict[str, list[Link]] = defaultdict(list)
        for link in bag.transforms:
            self._parents[link.child].append(link)

    @property
    def names(self) -> list[str]:
        links = [*self._bag.transforms, *self._odometry]
        return sorted({frame for link in links for frame in (link.parent, link.child)})

    def base(self) -> str | None:
        """The frame of a mobile base, if one is plain to see."""
        children = {link.child for link in self._odometry}
        usual = [frame for frame in _BASES if frame in self.names]
        moving = {link.child for link, series in self._bag.transforms.items() if Step(link, series).moves}
        for candidates in (children, usual[:1], moving):
            if len(candidates) == 1:
                return next(iter(candidates))
        return None

    def welded(self, parent: str, child: str) -> Pose | None:
        """The pose of one frame in another, if TF joins them and they never move against each other."""
        steps = self._path(parent, child)
        if steps is None or any(step.moves for step in steps):
            return None
        return pose_along(steps)

    def static_ancestor(self, frame: str, among: list[str]) -> str | None:
        """The nearest of some frames above one, if that one never moves in it."""
        nearest = next((name for name in self._ancestry(frame) if name in among), None)
        return nearest if nearest and self.welded(nearest, frame) else None

    def chain(self, frame: str, fixed: str | None) -> tuple[str, list[Step]]:
        """The frame that stands still, and the steps from it.

        By default that is the odometry's frame, and not the map above it, in which a robot jumps as it is localised.
        """
        above = self._ancestry(frame)
        odometry_frames = {link.parent for link in self._odometry}
        smooth = [name for name in above[1:] if name in odometry_frames or name.endswith("odom")]
        in_tf = self._path(fixed, frame) is not None if fixed is not None else bool(smooth)
        links = [link for link in self._odometry if fixed in (None, link.parent)]
        if links and (self._is_chosen or not in_tf):
            return self._from_odometry(links, frame)
        fixed = fixed if fixed is not None else (smooth or above[-1:])[0]
        steps = self._path(fixed, frame)
        if steps is None:
            raise QueryError(
                f"no transforms join {shown(fixed)} to {shown(frame)}; the frames are {', '.join(self.names)}"
            )
        return fixed, steps

    def _from_odometry(self, links: list[Link], frame: str) -> tuple[str, list[Step]]:
        if len(links) > 1:
            raise QueryError(f"choose the odometry with --topic: there is {', and '.join(map(str, links))}")
        link = links[0]
        steps = self._path(link.child, frame)
        if steps is None:
            raise QueryError(
                f"the odometry on {link.topic} is of {shown(link.child)}, which no transforms join to {shown(frame)}. "
                "Record /tf_static too, or name a frame that stands still with --fixed-frame"
            )
        return link.parent, [Step(link, self._bag.odometry[link]), *steps]

    def _path(self, start: str, end: str) -> list[Step] | None:
        above_start = self._ancestry(start)
        above_end = self._ancestry(end)
        if above_start[-1] != above_end[-1]:
            return None
        up = [self._step(frame, inverted=True) for frame in above_start if frame not in above_end]
        down = [self._step(frame, inverted=False) for frame in above_end if frame not in above_start]
        return up + down[::-1]

    def _step(self, child: str, inverted: bool) -> Step:
        link, *others = self._parents[child]
        if others:
            raise QueryError(f"{shown(child)} has more than one source in TF: {link}, and {others[0]}")
        return Step(link, self._bag.transforms[link], inverted)

    def _ancestry(self, frame: str) -> list[str]:
        frames = [frame]
        while links := self._parents.get(frames[-1]):
            if links[0].parent in frames:
                raise QueryError(f"the frames {', '.join(frames)} form a loop in TF")
            frames.append(links[0].parent)
        return frames
