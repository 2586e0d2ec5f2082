"""Everything that the library raises or warns about on purpose."""

__all__ = ["QueryError", "RobustnessError", "SceneError", "SceneWarning", "SolverError"]


class RobustnessError(Exception):
    """Base class. The message names the cause and is fit to show to a user."""


class SceneError(RobustnessError, ValueError):
    """A scene cannot be read, or describes something that cannot be analysed."""


class QueryError(RobustnessError, ValueError):
    """A question about a scene is malformed."""


class SolverError(RobustnessError):
    """A solver did not reach an answer that can be trusted."""


class SceneWarning(UserWarning):
    """A scene was read, but rests on a guess that its author should check."""
