"""What goes into a function's machine code, as a hash.

numba compiles a function's bytecode, the functions that it calls and the values of the globals that they read. The
hash follows those from name to name, wherever they are defined. Comments, docstrings, paths and dates play no part.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_TOOLS = ("numba", "llvmlite", "numpy")
_IDLE_SETTINGS = {"NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS"}  # They change no code.


def fingerprint(*values: Any) -> str:
    """Of compiled functions and plain values, together with the tools that compile them."""
    versions = [import_module(name).__version__ for name in _TOOLS]
    settings = [
        f"{name}={value}"
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and name not in _IDLE_SETTINGS
    ]
    facts = _facts((sys.implementation.cache_tag, versions, settings, values), set())
    return hashlib.sha256("\n".join(facts).encode(errors="backslashreplace")).hexdigest()[:32]


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that some code names, in its inner functions too."""
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for part in inner for name in names_in(part))]


def source_of(value: Any) -> FunctionType | None:
    """The Python function behind a compiled one. None for any other value."""
    return None if isinstance(value, ModuleType) else getattr(value, "py_func", None)


def _facts(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    if function := source_of(value):
        yield f"{function.__module__}.{function.__qualname__}"
        if function not in seen:
            seen.add(function)
            yield from _facts(getattr(value, "targetoptions", None), seen)
            yield from _function_facts(function, seen)
    elif isinstance(value, CodeType):
        yield from _code_facts(value, None, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple | list):
        yield f"{len(value)} items {getattr(value, '_fields', '')}"
        for item in value:
            yield from _facts(item, seen)
    elif isinstance(value, dict):
        yield from _facts(sorted(value.items()), seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif hasattr(value, "__qualname__"):  # a class, or a library's function
        yield f"{getattr(value, '__module__', '')}.{value.__qualname__} {getattr(value, '_fields', '')}"
        yield from _facts(getattr(value, "_field_defaults", None), seen)
    else:
        yield f"{type(value).__name__} {value!r}"


def _function_facts(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    yield from _code_facts(function.__code__, function.__doc__, seen)
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _facts((function.__defaults__, function.__kwdefaults__, enclosed), seen)
    names = names_in(function.__code__)
    namespaces = [function.__globals__]
    for namespace in namespaces:  # A module that is named joins the list, for the sake of `module.NAME`.
        for name in filter(namespace.__contains__, names):
            value = namespace[name]
            yield from _facts((name, value), seen)
            # A tool's version stands for its contents.
            is_followed = isinstance(value, ModuleType) and value.__name__ not in _TOOLS
            if is_followed and not any(vars(value) is known for known in namespaces):
                namespaces.append(vars(value))


def _code_facts(code: CodeType, docstring: str | None, seen: set[FunctionType]) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_argcount} {code.co_names}"
    constants = [None if constant is docstring else constant for constant in code.co_consts]
    yield from _facts((code.co_varnames[: code.co_argcount], constants), seen)
