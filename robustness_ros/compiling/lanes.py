"""Eight floats as one value, which machine code keeps in vector registers and Python in a small array.

numba vectorises long loops by itself, but not the short sums of a 6 by 6 block. Lanes take +, -, * and /, with each
other and with numbers, but not += and its like, which in Python would change an array that another name may share.
They are read from and written to the rows of a table: a contiguous (R, 8) array of floats. No row is checked.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from robustness_ros.compiling import numba_internals
from robustness_ros.compiling.kernel import compiled, compiled_step

WIDTH = 8

Lanes = np.ndarray
Function = TypeVar("Function", bound=Callable[..., Any])

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
_ROW_BYTES = 8 * WIDTH


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()
_TABLE = types.Array(types.float64, 2, "C")
_READ_ONLY_TABLE = _TABLE.copy(readonly=True)


def inlined(function: Function) -> Function:
    """A `compiled_step` that becomes part of its callers, so that its lanes never leave the registers."""
    step: Any = compiled_step(function)
    step.targetoptions.update(numba_internals.known_options(forceinline=True) or {})
    return cast(Function, step)


@compiled
def new_table(rows: int) -> np.ndarray:
    """Zeros. Each row fills one line of the processor's cache: a row that straddles two takes twice as long."""
    room = np.zeros(WIDTH * (rows + 1))
    first = (_ROW_BYTES - np.int64(room.ctypes.data) % _ROW_BYTES) // 8
    return room[first : first + WIDTH * rows].reshape(rows, WIDTH)


def _instruction(signature: Any, lower: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give a Python function the machine code of `lower`, in the form in which the cache and interpreter know it."""

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: tuple) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = lower(builder, *arguments)
        return context.get_dummy_value() if result is None else result

    typers = (
        lambda context, a: (signature, generate),
        lambda context, a, b: (signature, generate),
        lambda context, a, b, c: (signature, generate),
    )

    def decorate(function: Function) -> Function:
        instruction = intrinsic(typers[len(signature.args) - 1])
        instruction.py_func = function
        instruction.targetoptions = {"lowering": lower.__code__}
        return cast(Function, instruction)

    return decorate


def _address(builder: ir.IRBuilder, table: ir.Value, row: ir.Value) -> ir.Value:
    return builder.gep(table, [builder.mul(row, row.type(WIDTH))])


def _lower_read(builder: ir.IRBuilder, table: ir.Value, row: ir.Value) -> ir.Value:
    return builder.load(builder.bitcast(_address(builder, table, row), _VECTOR.as_pointer()), align=8)


def _lower_write(builder: ir.IRBuilder, table: ir.Value, row: ir.Value, lanes: ir.Value) -> None:
    builder.store(lanes, builder.bitcast(_address(builder, table, row), _VECTOR.as_pointer()), align=8)


def _lower_entry(builder: ir.IRBuilder, table: ir.Value, row: ir.Value, lane: ir.Value) -> ir.Value:
    return builder.load(builder.gep(_address(builder, table, row), [lane]))


def _shuffled(builder: ir.IRBuilder, lanes: ir.Value, order: list[int]) -> ir.Value:
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(_INDEX, WIDTH)(order))


def _lower_filled(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return _shuffled(builder, builder.insert_element(_VECTOR(None), value, _INDEX(0)), [0] * WIDTH)


def _lower_total(builder: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    for distance in (4, 2, 1):
        lanes = builder.fadd(lanes, _shuffled(builder, lanes, [lane ^ distance for lane in range(WIDTH)]))
    return builder.extract_element(lanes, _INDEX(0))


def _call(builder: ir.IRBuilder, name: str, lanes: ir.Value) -> ir.Value:
    name = f"llvm.{name}.v{WIDTH}f64"
    module = builder.module
    function = module.globals.get(name) or ir.Function(module, ir.FunctionType(_VECTOR, [_VECTOR]), name)
    return builder.call(function, [lanes])


def _lower_larger(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", b, a), b, a)


def _lower_where_positive(builder: ir.IRBuilder, test: ir.Value, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", test, _VECTOR(None)), a, b)


@_instruction(_LANES(_READ_ONLY_TABLE, types.int64), _lower_read)
def read(table: np.ndarray, row: int) -> Lanes:
    return table[row].copy()


@_instruction(types.none(_TABLE, types.int64, _LANES), _lower_write)
def write(table: np.ndarray, row: int, lanes: Lanes) -> None:
    table[row] = lanes


@_instruction(types.float64(_READ_ONLY_TABLE, types.int64, types.int64), _lower_entry)
def entry(table: np.ndarray, row: int, lane: int) -> float:
    """As `table[row, lane]`, at an offset that the compiler knows."""
    return table[row, lane]


@_instruction(_LANES(types.float64), _lower_filled)
def filled(value: float) -> Lanes:
    return np.full(WIDTH, value)


@_instruction(types.float64(_LANES), _lower_total)
def total(lanes: Lanes) -> float:
    return lanes.sum()


@_instruction(_LANES(_LANES), lambda builder, lanes: _call(builder, "sqrt", lanes))
def root(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


@_instruction(_LANES(_LANES), lambda builder, lanes: _call(builder, "fabs", lanes))
def magnitude(lanes: Lanes) -> Lanes:
    return np.abs(lanes)


@_instruction(_LANES(_LANES, _LANES), _lower_larger)
def larger(a: Lanes, b: Lanes) -> Lanes:
    """As Python's `max`, lane by lane: a NaN in `a` stays."""
    return np.where(b > a, b, a)


@_instruction(_LANES(_LANES, _LANES, _LANES), _lower_where_positive)
def where_positive(test: Lanes, a: Lanes, b: Lanes) -> Lanes:
    return np.where(test > 0, a, b)


def _define(operation: Callable[[Any, Any], Any], instruction: Callable[..., ir.Value]) -> None:
    """An operator on lanes. A number stands for itself in every lane."""

    @type_callable(operation)
    def result_type(context: Any) -> Callable[[Any, Any], Any]:
        return lambda a, b: _LANES if _LANES in (a, b) and _is_operand(a) and _is_operand(b) else None

    @lower_builtin(operation, _LanesType, _LanesType)
    @lower_builtin(operation, _LanesType, types.Number)
    @lower_builtin(operation, types.Number, _LanesType)
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: tuple) -> ir.Value:
        a, b = (
            value
            if kind == _LANES
            else _lower_filled(builder, context.cast(builder, value, kind, types.float64))
            for kind, value in zip(signature.args, values, strict=True)
        )
        return instruction(builder, a, b)


def _is_operand(kind: Any) -> bool:
    return isinstance(kind, _LanesType | types.Float | types.Integer)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
