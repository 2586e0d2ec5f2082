"""A numba whose private parts have changed costs the cache, and nothing else."""

import pytest

CHANGES = {
    "saving": "from numba.core.compiler import CompileResult; del CompileResult._reduce",
    "loading": "from numba.core.compiler import CompileResult; del CompileResult._rebuild",
    "naming the processor": "from numba.core.codegen import CPUCodegen; del CPUCodegen.magic_tuple",
    "stopping a call": (
        "from numba.core.dispatcher import Dispatcher; usual = Dispatcher.compile;"
        "Dispatcher.compile = property(lambda self: usual.__get__(self))"
    ),
}


@pytest.mark.parametrize("part", CHANGES)
def test_calls_still_get_machine_code(program, part):
    if part == "loading":
        program.run(foreground=True)
    code = "print(outer(1.0), outer(2.0), len(outer._entry.signatures))"
    assert program.run(code, CHANGES[part], foreground=True) == ["3.0", "5.0", "1"]
