"""Runs a compiled function as the Python that it is written in, in a way that can be given up at any moment."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

from robustness_ros.compiling.fingerprint import names_in, source_of

POLL_SECONDS = 0.05  # between two looks at whether to go on

_MOST_BYTES = 4_000_000  # of arrays in one call. More would take longer to go through than to compile for
_LOG = logging.getLogger(__name__)


class GivenUp(Exception):
    """The call has no result, and its arguments are as they were before it."""


class _Stop(BaseException):
    """Unwinds the call. Its cause, if any, is an error that is not the function's own."""


class _Call(threading.local):
    """The call that this thread is interpreting."""

    goes_on: Callable[[], bool]
    next_poll: float


_call = _Call()
_twins: dict[FunctionType, FunctionType] = {}
_making_twins = threading.RLock()


def interpret(function: FunctionType, arguments: tuple, options: dict, goes_on: Callable[[], bool]) -> Any:
    """The function's result, as machine code would give it. `goes_on` is asked every `POLL_SECONDS`.

    Raises:
        GivenUp: if `goes_on` says no, if the arrays are large, or if Python raises an error. It does so where machine
            code goes on with inf or NaN, and so that code must decide.
    """
    arrays = list(_arrays_in((*arguments, *options.values())))
    if sum(array.nbytes for array in arrays) > _MOST_BYTES:
        raise GivenUp
    originals = [(array, array.copy()) for array in arrays if array.flags.writeable]
    _call.goes_on = goes_on
    _call.next_poll = time.monotonic() + POLL_SECONDS
    try:
        with np.errstate(all="ignore"):
            return _with_python_numbers(_twin(function)(*arguments, **options))
    except _Stop as stop:
        if stop.__cause__ is not None:
            raise stop.__cause__ from None
    except Exception:
        _LOG.debug("%s cannot be interpreted", function.__name__, exc_info=True)
    for array, original in originals:
        array[...] = original
    raise GivenUp


def _twin(function: FunctionType) -> FunctionType:
    """The same code with other globals: the twins of the functions that it calls, and a `range` that polls."""
    with _making_twins:
        if function not in _twins:
            namespace = function.__globals__ | {"range": _polling_range}
            twin = FunctionType(
                function.__code__, namespace, None, function.__defaults__, function.__closure__
            )
            _twins[function] = twin
            for name in names_in(function.__code__):
                if callee := source_of(function.__globals__.get(name)):
                    namespace[name] = _twin(callee)
        return _twins[function]


def _polling_range(*bounds: int) -> range:
    if time.monotonic() > _call.next_poll:
        try:
            goes_on = _call.goes_on()
        except Exception as error:
            raise _Stop from error
        if not goes_on:
            raise _Stop
        _call.next_poll = time.monotonic() + POLL_SECONDS
    return range(*bounds)


def _arrays_in(values: tuple) -> Iterator[np.ndarray]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from _arrays_in(value)


def _with_python_numbers(value: Any) -> Any:
    """Machine code returns no numpy scalars."""
    if isinstance(value, tuple):
        items = map(_with_python_numbers, value)
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    return value.item() if isinstance(value, np.generic) else value
