"""Turns numeric functions into machine code with numba, and keeps that code on disk between runs."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets loops use vector instructions. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile at the first call, or load from the cache. The code releases the GIL, and divides by zero as numpy does.

    A compiled function may call those of its own folder and of `compiled_vectors.py`, and read the `tolerances.py`
    in its folder or one up. Each new combination of argument types, read-only and non-contiguous arrays included,
    is compiled anew.
    """
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if _cache_root() is not None:
        dispatcher._cache = _Cache(function)
    return dispatcher


def compiled_step(function: Function) -> Function:
    """For a function that only compiled code calls, and that neither makes nor returns an array.

    It counts no references and has no entry from Python, so it compiles and runs faster. Its callers cache its code.
    """
    return numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function)


@contextmanager
def one_compiler() -> Iterator[None]:
    """Wait for any other process of this user that is compiling, so as to load its code and not repeat its work."""
    root = _cache_root()
    if root is None or sys.platform == "win32":
        yield
        return
    import fcntl

    with open(root / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


class _Locator(caching._CacheLocator):
    """Finds code by the text of its sources, wherever they are installed.

    numba's own goes by one file's path and time, and so misses a change to a function that another file calls.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return f"{_cache_root()}/{self.get_source_stamp()}"

    def get_source_stamp(self) -> str:
        return _fingerprint(Path(self._py_file).parent)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Cache(caching.FunctionCache):
    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes = (_Locator,)


@cache
def _fingerprint(source: Path) -> str:
    texts = [text for file in sorted(source.glob("*.py")) if b"@compiled" in (text := file.read_bytes())]
    texts += [
        file.read_bytes() for folder in (source, source.parent) for file in folder.glob("tolerances.py")
    ]
    texts += [Path(__file__).with_name(name).read_bytes() for name in ("compiling.py", "compiled_vectors.py")]
    return hashlib.sha256(b"".join([*texts, numba.__version__.encode()])).hexdigest()[:16]


@cache
def _cache_root() -> Path | None:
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
