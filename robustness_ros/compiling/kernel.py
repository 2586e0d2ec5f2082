"""The decorators, and what a call does while its machine code is missing."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

from robustness_ros.compiling import numba_internals, store, waiting
from robustness_ros.compiling.background import Compiler, Order
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.compiling.fingerprint import fingerprint
from robustness_ros.compiling.interpreter import POLL_SECONDS, GivenUp, interpret
from robustness_ros.compiling.numba_internals import Dispatcher, MachineCode, NotCompiled, Signature

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets loops use vector instructions. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
# Only this package may: its answers are converged, whatever the rounding. Elsewhere rounding breaks ties, as among the
# corners of a round patch, and so it must be Python's, or interpreted answers would differ.
_FAST_PACKAGE = "robustness_ros.statics.elastic."
# Seconds of interpreting, after which compiling is likely to be the quicker way. They count for one call while
# another process compiles, which may need this core, and else for all calls together.
_PATIENCE = 10.0
_LOG = logging.getLogger(__name__)

_compiler = Compiler()
_in_foreground = os.environ.get("ROBUSTNESS_ROS_FOREGROUND", "0") not in ("", "0")


def compiled(function: Function) -> Function:
    """Run a function as machine code, which releases the GIL and divides by zero as numpy does.

    The code comes from the cache. Where it is not there yet, the function is interpreted while another process
    compiles it. So it must mean the same in Python, change nothing but the arrays that it is given, and call other
    compiled functions by their bare names. Each new combination of argument types, read-only and non-contiguous
    arrays included, is compiled anew.
    """
    return cast(Function, Kernel(cast(FunctionType, function)))


def compiled_step(function: Function) -> Function:
    """For a function that only compiled code calls, and that neither makes nor returns an array.

    It counts no references and has no entry from Python, so it compiles and runs faster. Its callers cache its code.
    """
    return _dispatcher(function, _nrt=False, no_cpython_wrapper=True)


def compile_in_foreground() -> None:
    """From now on, let each call in this process wait for its machine code: interpret nothing, and start no process."""
    global _in_foreground
    _in_foreground = True


class Kernel:
    """A function that `compiled` has wrapped.

    Attributes:
        py_func: the function as it was written.
        dispatcher: numba's own wrapper, which compiles, and which other compiled code calls.
        signatures: those for which calls from Python have machine code.
    """

    def __init__(self, function: FunctionType) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self.dispatcher = _dispatcher(function)
        self.signatures: set[Signature] = set()
        self._entry = _dispatcher(function)
        self._keys: dict[Signature, str | None] = {}
        self._lock = threading.Lock()
        numba_internals.restrict(self._entry, self.signatures)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        checkpoint()
        try:
            return self._entry(*arguments, **options)
        except NotCompiled as missing:
            signature = missing.signature
        with waiting.stopwatch.running():
            if not (self._load(signature) or _in_foreground):
                with suppress(GivenUp):
                    return self._interpret(signature, arguments, options)
                self._wait(signature)
            if not self._load(signature):
                self._compile(signature)
        return self._entry(*arguments, **options)

    def fill(self, order: Order) -> bool:
        """Put an order's code into the cache. Returns whether it can be loaded from there."""
        if self._key(order.signature) != order.key:
            return False
        if self._stored_code(order.signature) is None:
            self._compile(order.signature)
        return self._stored_code(order.signature) is not None

    def _interpret(self, signature: Signature, arguments: tuple, options: dict) -> Any:
        started = time.monotonic()

        def goes_on() -> bool:
            is_coming = self._is_coming(signature)
            spent = time.monotonic() - started if is_coming else waiting.compiling_seconds()
            return not self._load(signature) and spent < _PATIENCE

        if not goes_on():
            raise GivenUp
        return interpret(self.py_func, arguments, options, goes_on)

    def _wait(self, signature: Signature) -> None:
        """Until the code is there, or this process must compile it."""
        while not self._load(signature) and self._is_coming(signature):
            time.sleep(POLL_SECONDS)
        if not self._load(signature):
            waiting.report(f"this process is doing {self.py_func.__name__}", before_silence=True)

    def _is_coming(self, signature: Signature) -> bool:
        """Whether another process is to compile the code. Asks it to, and says how far it has come."""
        key = self._key(signature)
        if key is None or not _compiler.ask(Order(key, self.__module__, self.py_func.__name__, signature)):
            return False
        waiting.report(_compiler.progress())
        checkpoint()
        return True

    def _load(self, signature: Signature) -> bool:
        """Whether calls have their code, after a look into the cache."""
        with self._lock:
            if signature not in self.signatures and (code := self._stored_code(signature)) is not None:
                self._install(signature, code)
            return signature in self.signatures

    def _compile(self, signature: Signature) -> None:
        with self._lock:
            if signature in self.signatures:
                return
            _LOG.info("Compiling %s", self.py_func.__name__)
            self._keys.pop(signature, None)  # A global that the function reads may have been set since.
            key = self._key(signature)
            self.dispatcher.compile(signature)
            code = numba_internals.code_of(self.dispatcher, signature)
            if key is not None and (stored := numba_internals.to_bytes(code)) is not None:
                store.write(key, stored)
            self._install(signature, code)

    def _install(self, signature: Signature, code: MachineCode) -> None:
        """Where that fails, the next call compiles for itself."""
        numba_internals.install(self._entry, code)
        self.signatures.add(signature)

    def _stored_code(self, signature: Signature) -> MachineCode | None:
        key = self._key(signature)
        stored = None if key is None else store.read(key)
        return None if stored is None else numba_internals.from_bytes(self.dispatcher, stored)

    def _key(self, signature: Signature) -> str | None:
        """The code's name in the cache, if it can be kept there."""
        if signature not in self._keys:
            target = numba_internals.target_of(self.dispatcher, signature)
            name = self.py_func.__name__
            self._keys[signature] = (
                None if target is None else f"{name}-{fingerprint(self.dispatcher, target)}"
            )
        return self._keys[signature]


def _dispatcher(function: Callable[..., Any], **shortcuts: bool) -> Dispatcher:
    fast_math = _FAST_MATH if function.__module__.startswith(_FAST_PACKAGE) else False
    known = numba_internals.known_options(no_cfunc_wrapper=True, **shortcuts) or {}
    return numba.njit(nogil=True, fastmath=fast_math, error_model="numpy", **known)(function)


@typeof_impl.register(Kernel)
def _type_of_kernel(kernel: Kernel, context: Any) -> Any:
    """To compiled code, a kernel is its dispatcher."""
    return typeof_impl(kernel.dispatcher, context)
