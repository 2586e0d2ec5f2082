"""The cache on disk: a folder of files that each carry a checksum. One that is damaged counts as absent.

If the folder cannot be written, a private temporary one takes its place. With no such folder either, each run
interprets for up to ten seconds, and then compiles what it still needs.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def read(name: str) -> bytes | None:
    """What was written under a name, if it is there and whole."""
    root = cache_root()
    if root is None:
        return None
    try:
        stored = (root / name).read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    return content if stored[:_CHECKSUM_BYTES] == _checksum(name, content) else None


def write(name: str, content: bytes) -> bool:
    """Whether it could be written. No reader sees a part of it."""
    root = cache_root()
    if root is None:
        return False
    file = root / name
    unfinished = root / f"{os.urandom(8).hex()}.unfinished"
    try:
        file.parent.mkdir(mode=0o700, exist_ok=True)
        unfinished.write_bytes(_checksum(name, content) + content)
        unfinished.replace(file)
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
        return False
    return True


@contextmanager
def one_compiler() -> Iterator[None]:
    """Wait while another process of this user is in such a block, so as to load its code and not repeat its work."""
    root = cache_root()
    with ExitStack() as held:
        if root is not None and sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # Without the lock, some work may be done twice.
                fcntl.flock(held.enter_context(open(root / "lock", "w")), fcntl.LOCK_EX)
        yield


@cache
def cache_root() -> Path | None:
    """The first folder that can be written. None is in the package, which may be installed read-only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(os.path.isabs, (os.environ.get("NUMBA_CACHE_DIR", ""), home)):
        if _is_writable(folder := Path(parent, "robustness_ros")):
            return folder
    with suppress(OSError, AttributeError):
        # Cached code is run as it is, so in a shared place the folder must be this user's alone.
        folder = Path(tempfile.gettempdir(), f"robustness_ros-{os.getuid()}")
        if _is_writable(folder) and (found := folder.lstat()).st_uid == os.getuid():
            return folder if stat.S_ISDIR(found.st_mode) and not found.st_mode & 0o077 else None
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _checksum(name: str, content: bytes) -> bytes:
    """It covers the name, so that one function's code never passes for another's."""
    return hashlib.sha256(name.encode() + content).digest()
