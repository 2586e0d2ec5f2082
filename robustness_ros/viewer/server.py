"""Serves the viewer's page, and redraws it until interrupted."""

import contextlib
import io
import socket
import threading
import time

import viser

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.viewer.first_run import FirstRunSession
from robustness_ros.viewer.panels import Panels
from robustness_ros.viewer.playback import MotionFile
from robustness_ros.viewer.pointer import Pointer
from robustness_ros.viewer.stage import Stage

_FRAME_SECONDS = 0.04  # between two redraws while a trajectory plays
_LAST_WORD_SECONDS = 0.1  # for the page to hear that the viewer has stopped


class _Server(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Refuse. viser would open a public tunnel for any client that asks, even with its button hidden."""


class Viewer:
    """Listens from its creation until `close`. Port 0 takes any free one.

    Args:
        resolution: of the heat map.
        stem: the scene file's name, from which the names of saved files are made.
        motion: a trajectory to open at the start.
    """

    def __init__(
        self,
        analysis: Analysis,
        host: str,
        port: int,
        resolution: int,
        stem: str,
        motion: MotionFile | None = None,
    ) -> None:
        address = _free_address(host, port)
        with contextlib.redirect_stdout(io.StringIO()):  # viser's banner
            self._server = _Server(address, port, verbose=False)
        self.url = f"http://{f'[{address}]' if ':' in address else address}:{self._server.get_port()}"
        self._outdated = threading.Event()
        self._stage = Stage(self._server, analysis.scene)
        self._session = FirstRunSession(analysis, resolution, self._outdated.set)
        self._session.set_motion(motion)
        self._panels = Panels(
            self._server, self._session, self._stage.display, analysis.margins, stem, self._outdated.set
        )
        self._pointer = Pointer(self._server, self._stage, self._session, self._panels.objects)

    @property
    def has_unsaved_changes(self) -> bool:
        return self._session.state.scene != self._panels.saved

    def run(self) -> None:
        """Draw the newest state whenever there is one. Only an exception, such as KeyboardInterrupt, ends this."""
        while True:
            self._outdated.clear()
            state = self._session.state
            with self._server.atomic():
                self._panels.show(state, self._session.delay)
                self._stage.show(state, self._panels.layers, self._panels.player.failure)
                self._pointer.show(state, self._panels.handles.value)
            self._outdated.wait(_FRAME_SECONDS if self._panels.player.is_playing else None)

    def close(self) -> None:
        self._panels.show_stopped()
        self._server.flush()
        time.sleep(_LAST_WORD_SECONDS)
        self._session.close()
        with contextlib.redirect_stdout(io.StringIO()):
            self._server.stop()


def _free_address(host: str, port: int) -> str:
    """The host's address, if the port is free there. viser would try other ports, and hang if none of them works."""
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))  # IPv4 first
        socket.create_server(address, family=family).close()
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise QueryError(
            f"cannot listen on {host!r}, port {port}: {reason}; give another --port or --host"
        ) from None
    return str(address[0])
