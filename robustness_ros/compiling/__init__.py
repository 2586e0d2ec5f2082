"""Turns numeric functions into machine code with numba, keeps that code on disk, and interprets them until then."""

from robustness_ros.compiling.kernel import compile_in_foreground, compiled, compiled_step
from robustness_ros.compiling.store import one_compiler
from robustness_ros.compiling.waiting import compiling_seconds, watching

__all__ = [
    "compile_in_foreground",
    "compiled",
    "compiled_step",
    "compiling_seconds",
    "one_compiler",
    "watching",
]
