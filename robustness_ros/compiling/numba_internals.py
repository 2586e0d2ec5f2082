"""Every use of the parts of numba that it does not promise to keep.

Each function here has a harmless outcome if those parts have changed: code is then compiled in each process that
needs it, through numba's public interface alone.
"""

import logging
import pickle
from collections.abc import Callable, Container
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Signature = tuple[Any, ...]  # numba's types of a call's arguments
Dispatcher = Any  # what `numba.njit` returns
MachineCode = Any  # numba's `CompileResult`

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LOG = logging.getLogger(__name__)


class NotCompiled(BaseException):
    """A call found no machine code. It passes any `except Exception` inside numba."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature


def _none_on_failure(function: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
    @wraps(function)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result | None:
        try:
            return function(*arguments, **options)
        except Exception:
            _LOG.debug("%s does not work with this numba", function.__name__, exc_info=True)
            return None

    return guarded


@_none_on_failure
def known_options(**options: bool) -> dict[str, bool]:
    """Those of some undocumented options of `numba.njit` that it still takes."""
    from numba.core.registry import cpu_target

    return {name: value for name, value in options.items() if hasattr(cpu_target.options, name)}


@_none_on_failure
def restrict(dispatcher: Dispatcher, allowed: Container[Signature]) -> None:
    """Make a call raise `NotCompiled` where it would start to compile, unless its signature is allowed by then."""
    usual = dispatcher.compile

    def compile_if_allowed(signature: Signature, *arguments: Any, **options: Any) -> Any:
        if isinstance(signature, tuple) and signature not in allowed:
            raise NotCompiled(signature)
        return usual(signature, *arguments, **options)

    dispatcher.compile = compile_if_allowed


@_none_on_failure
def target_of(dispatcher: Dispatcher, signature: Signature) -> tuple:
    """The processor and the argument types that code is made for, as plain values."""
    return dispatcher.targetctx.codegen().magic_tuple(), [_described(kind) for kind in signature]


@_none_on_failure
def code_of(dispatcher: Dispatcher, signature: Signature) -> MachineCode:
    """What has been compiled for a signature."""
    return dispatcher.overloads[signature]


@_none_on_failure
def install(dispatcher: Dispatcher, code: MachineCode) -> None:
    """Let calls from Python reach the code."""
    dispatcher.add_overload(code)


@_none_on_failure
def to_bytes(code: MachineCode) -> bytes | None:
    """None if the code holds addresses of this process."""
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.serialize import dumps

    with global_compiler_lock:
        return None if code.library.has_dynamic_globals else dumps(code._reduce())


@_none_on_failure
def from_bytes(dispatcher: Dispatcher, stored: bytes) -> MachineCode:
    from numba.core.compiler import CompileResult
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock:
        dispatcher.targetctx.refresh()  # which starts the runtime that the code links to
        code = CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(stored))
        # Only Python calls this code. Its source in LLVM's form, for linking into other code, would take far more room.
        code.library._shared_module = None
        return code


def _described(kind: Any) -> tuple:
    """The name of a named tuple's type leaves out its fields, whose order the code depends on."""
    members = [_described(member) for member in getattr(kind, "types", ())]
    return str(kind), getattr(kind, "instance_class", None), members
