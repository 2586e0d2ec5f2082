"""Read a file up to a limit, and write one whole or not at all."""

import difflib
import errno
import os
import shutil
import uuid
from pathlib import Path

from robustness_ros.errors import SceneError


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, or a SceneError that names it."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise SceneError(f"{path}: no such file{_similar_file(path)}") from None
    except (OSError, ValueError) as error:
        raise SceneError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > limit:
        raise SceneError(f"{path}: the file is larger than the limit of {limit // 2**20} MiB")
    return data


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one. Raises OSError."""
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):  # A rename would ignore the protection.
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # or a power cut can leave an empty file in place of the old one
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _similar_file(path: Path) -> str:
    try:
        names = {entry.name.casefold(): entry.name for entry in path.parent.iterdir()}
    except OSError:
        return ""
    close = difflib.get_close_matches(path.name.casefold(), names, n=1, cutoff=0.85)
    return f"; did you mean {names[close[0]]!r}?" if close else ""
