"""Accounts for every object that has counted. Every source's objects pass through here. It needs no running node.

An empty carrier allows any acceleration, so losing an object is the worst that the tracker can do. Once an object
counts, it stops only when it is removed, held, seen to rest elsewhere, or forgotten after `forget_timeout`. In any
other case it still counts, or the scene is refused.
"""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.sources.selection import hovering_names
from robustness_ros.nodes.tracker.sources.strapped import strapped_names
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.scene.checks import shown

REMOVED = "removed"

_HELD = "held"
_ELSEWHERE = "seen to rest elsewhere"
_SLACK = ", and a strap that ran over it may be slack"
_RESTING_TIME = 0.3  # seconds for which a camera must go on seeing an object away from the carrier
# Seconds for which the status tells of an event. They are for people, and so of the wall clock.
_REPORT_TIME = 5.0
_MOST_REPORTED = 10  # events


class Sightings(NamedTuple):
    """What the sources say now.

    Attributes:
        everything: all that is not held, whether it counts or not.
        selected: the part of that which is on the carrier.
        supports: the names of the objects that the carrier's load stands on.
        seen_at: by name, when a camera last saw each object, in seconds. Other sources are believed at once.
    """

    everything: Scene
    selected: Scene
    held: Collection[str]
    supports: Collection[str] = ()
    seen_at: Mapping[str, float] = {}


class _Event(NamedTuple):
    text: str
    time: float


class Ledger:
    """
    Attributes:
        lost: the objects that their source has dropped with no event.
    """

    def __init__(self) -> None:
        self.lost: set[str] = set()
        self._counted: dict[str, SceneObject] = {}  # the movable ones, where they last counted
        self._reasons: dict[str, str] = {}  # why an object will be missing from its source
        self._away_since: dict[str, float] = {}
        self._adrift: list[str] = []  # those that count though they are not selected
        self._events: dict[str, _Event] = {}

    @property
    def remarks(self) -> list[str]:
        """Sentences on the recent events, and on the objects that are waiting for one."""
        since = time.monotonic() - _REPORT_TIME
        self._events = {name: event for name, event in self._events.items() if event.time > since}
        events = [f"{shown(name)} was {event.text}" for name, event in self._events.items()]
        texts = [f"No longer counted: {'; '.join(events[-_MOST_REPORTED:])}."] if events else []
        if self._adrift:
            names = ", ".join(map(shown, self._adrift[:_MOST_REPORTED]))
            texts.append(f"Still counted, as it has not been seen to rest elsewhere: {names}.")
        return texts

    def excuse(self, names: Iterable[str], reason: str) -> None:
        """Name the event for which objects are about to be missing. It completes "the object was ..."."""
        self._reasons.update({name: reason for name in names if name in self._counted})

    def account(self, sightings: Sightings) -> Scene:
        """The selected scene, with whatever left it with no event. Refuses if a source has dropped an object."""
        selected = sightings.selected
        for name in selected.names:
            self._reasons.pop(name, None)
            self._away_since.pop(name, None)
            self._events.pop(name, None)
        missing = sorted(self._counted.keys() - set(selected.names))
        events = self._events_of(missing, sightings) if missing else {}
        strapped = self._strapped(events, selected)
        for name, text in events.items():
            self._reasons.pop(name, None)
            self._away_since.pop(name, None)
            self._events[name] = _Event(text + _SLACK * (name in strapped), time.monotonic())
        kept = {name: self._counted[name] for name in missing if name not in events}
        self._counted = kept | {item.name: item for item in selected.objects if not item.fixed}
        self.lost = set(kept).difference(sightings.everything.names)
        self._adrift = [name for name in kept if name not in self.lost]
        if self.lost:
            raise Refusal(
                Status.STALE,
                f"{shown(min(self.lost))} is missing from its source, which did not remove it; "
                "add it there again, or remove it with update_scene",
            )
        return selected.with_objects(*kept.values()) if kept else selected

    def _strapped(self, leaving: Collection[str], selected: Scene) -> set[str]:
        """What was under a strap before some objects left. The stated tension goes on counting all the same."""
        if not (leaving and selected.straps):
            return set()
        before = selected.with_objects(*(self._counted[name] for name in leaving))
        return strapped_names(before, before.names)

    def _events_of(self, missing: list[str], sightings: Sightings) -> dict[str, str]:
        """An object in the air over the carrier has none, and counts where it is."""
        everything = sightings.everything
        events = {name: _HELD for name in missing if name in sightings.held}
        unselected = [name for name in missing if name in everything.names]
        hovering = hovering_names(everything, sightings.supports, unselected)
        is_grasp = bool(events)
        for name in missing:
            if name not in unselected:
                if name in self._reasons:
                    events.setdefault(name, self._reasons[name])
            elif is_grasp and name not in self._adrift and everything.object(name) == self._counted[name]:
                events[name] = "held, with what it stands on"
            elif name in hovering:
                self._away_since.pop(name, None)
                self._counted[name] = everything.object(name)
            elif self._rests_elsewhere(name, sightings.seen_at):
                events[name] = _ELSEWHERE
        return events

    def _rests_elsewhere(self, name: str, seen_at: Mapping[str, float]) -> bool:
        if name not in seen_at:
            return True
        return seen_at[name] - self._away_since.setdefault(name, seen_at[name]) >= _RESTING_TIME
