"""From errors to `Status` messages."""

from __future__ import annotations

from robustness_ros.errors import QueryError, RobustnessError, SceneError
from robustness_ros.msg import Status

CODE_NAMES = {
    getattr(Status, name): name for name in ("OK", "UNSTABLE", "STALE", "NO_SCENE", "BAD_REQUEST", "FAILED")
}
# Characters. A message may quote what a client sent, and goes on to logs and markers.
_LONGEST_MESSAGE = 2000


class Refusal(RobustnessError):
    """The reason why there is no answer, with the `Status` code that goes with it."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def make_status(code: int, message: str = "") -> Status:
    """A status whose text is safe to serialise and to print."""
    text = "".join(c if c.isprintable() else " " for c in message[:_LONGEST_MESSAGE])
    return Status(code=code, message=text)


def failure_status(error: Exception) -> Status:
    """The status for an error in work that no client asked for."""
    if isinstance(error, Refusal):
        return make_status(error.code, error.message)
    known = isinstance(error, RobustnessError)
    return make_status(Status.FAILED, str(error) if known else f"{type(error).__name__}: {error}")


def request_status(error: Exception) -> Status:
    """The status for an error in a request. The tracked scene is sound, so a bad scene is the client's."""
    if isinstance(error, QueryError | SceneError):
        return make_status(Status.BAD_REQUEST, str(error))
    return failure_status(error)


def describe(status: Status) -> str:
    """The code's name and the message, for people."""
    name = CODE_NAMES.get(status.code, str(status.code))
    return f"{name}: {status.message}" if status.message else name
