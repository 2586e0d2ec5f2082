"""/tf messages that wait as bytes until a lookup needs them.

Most transforms are never looked up. A lookup needs only each frame's newest message, and the two around the
time that it asks for.
"""

from __future__ import annotations

import bisect
from collections.abc import Set
from dataclasses import dataclass
from operator import attrgetter

from robustness_ros.nodes.tf.wire import name_of, outline

HISTORY = 10 * 10**9  # nanoseconds kept of each moving frame, as in tf2

_MOST_KEPT = 2000  # messages of one stream: ten seconds at 200 Hz
_MOST_STREAMS = 64  # past this, skipping would cost more than reading
_stamp = attrgetter("stamp")


@dataclass
class Waiting:
    """A serialised TFMessage. Stamps are nanoseconds; `horizon` is the latest that was credible on arrival."""

    data: bytes
    horizon: float
    stamp: int = 0
    read: bool = False
    peeked: bool = False


class Backlog:
    """Messages about the same frames form a stream, which is kept in the order of its stamps."""

    def __init__(self) -> None:
        self._streams: dict[tuple[bytes, ...], list[Waiting]] = {}
        self._fresh = False

    def add(self, data: bytes, horizon: float) -> list[Waiting]:
        """Keep a message. Returns those that cannot wait, because they are irregular or there is no room."""
        frames, stamp = outline(data)
        message = Waiting(data, horizon, stamp)
        stream = self._streams.get(frames, [])
        if not 0 < stamp <= horizon or (stream and stamp < stream[-1].stamp):
            return [*self.newest(), message]
        if not stream and len(self._streams) >= _MOST_STREAMS:
            waiting = self.newest()
            self._streams.clear()
            return [*waiting, message]
        stream.append(message)
        del stream[:-_MOST_KEPT]
        self._streams[frames] = stream
        self._fresh = True
        return []

    def newest(self) -> list[Waiting]:
        """What a lookup of the latest pose still needs. The time that all its links have reached ends some stream."""
        if not self._fresh:
            return []
        self._fresh = False
        ends = {}
        # A stream that others have overtaken, such as that of the frames seen during an occlusion, ends nothing.
        for frames, stream in sorted(self._streams.items(), key=lambda item: item[1][-1].stamp):
            ends.update(dict.fromkeys(frames, stream[-1].stamp))
        return self.around(*set(ends.values()))

    def peek(self, wanted: Set[str]) -> list[Waiting]:
        """The newest message of each stream that has a wanted frame, once. It still waits for a lookup."""
        found = []
        for frames, stream in self._streams.items():
            if not (stream[-1].peeked or wanted.isdisjoint(map(name_of, frames))):
                found.append(stream[-1])
            stream[-1].peeked = True
        return sorted(found, key=_stamp)

    def around(self, *stamps: int) -> list[Waiting]:
        """The unread messages at, or on both sides of, each stamp, oldest first. They count as read from now on."""
        found = []
        for stream in self._streams.values():
            for stamp in stamps:
                if stamp < stream[-1].stamp - HISTORY:
                    continue
                after = bisect.bisect_right(stream, stamp, key=_stamp)
                exact = after > 0 and stream[after - 1].stamp == stamp
                for message in stream[max(after - 1, 0) : after + (not exact)]:
                    if not message.read:
                        message.read = True
                        found.append(message)
        return sorted(found, key=_stamp)
