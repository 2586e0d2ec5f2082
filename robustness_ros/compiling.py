"""Turns numeric functions into machine code with numba, and keeps that code on disk between runs."""

import hashlib
import inspect
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets loops use vector instructions. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile at the first call, or load from the cache. The code releases the GIL, and divides by zero as numpy does.

    A compiled function may call those of its own folder, and read the constants of any `tolerances.py`.
    Each new combination of argument types, read-only and non-contiguous arrays included, is compiled anew.
    """
    folder, users_choice = _cache_folder(Path(inspect.getfile(function)).parent), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or users_choice
    try:
        return numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_choice


def compiled_step(function: Function) -> Function:
    """For a function that only compiled code calls, and that neither makes nor returns an array.

    It counts no references and has no entry from Python, so it compiles and runs faster. Its callers cache its code.
    """
    return numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function)


@cache
def _cache_folder(source: Path) -> str:
    """Named after the sources, as numba by itself misses a change to a function that another file calls."""
    root = _cache_root()
    if root is None:
        return ""
    texts = [file.read_bytes() for file in sorted(source.glob("*.py"))]
    texts = [text for text in texts if b"@compiled" in text]
    texts += [
        file.read_bytes() for folder in (source, source.parent) for file in folder.glob("tolerances.py")
    ]
    return str(root / hashlib.sha256(b"".join(texts)).hexdigest()[:16])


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
