"""A SIMD type for kernels: 16 float32 lanes, on all of which sums, products and comparisons work at once.

A comparison gives a whole number with a bit for each lane. Nothing is reordered or fused, so the same
operations on the same values give the same bits wherever they stand.

It is written with Numba's documented API for extensions, and LLVM maps it to the processor's own vectors.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

SIMD_WIDTH = 16
SimdFloats = Any

_FLOATS = ir.VectorType(ir.FloatType(), SIMD_WIDTH)
_BITS = ir.VectorType(ir.IntType(1), SIMD_WIDTH)
_WORD = ir.IntType(32)


class _Type(types.Type):
    def __init__(self) -> None:
        super().__init__("SimdFloats")


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_TYPE = _Type()


def _define(operation: Any, result: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(operation)(lambda _: lambda a, b: result if a == b == _TYPE else None)
    lower_builtin(operation, _Type, _Type)(lambda _, builder, __, pair: build(builder, *pair))


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.zext(
        builder.bitcast(builder.fcmp_ordered(sign, a, b), ir.IntType(SIMD_WIDTH)), ir.IntType(64)
    )


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


_define(operator.add, _TYPE, ir.IRBuilder.fadd)
_define(operator.sub, _TYPE, ir.IRBuilder.fsub)
_define(operator.mul, _TYPE, ir.IRBuilder.fmul)
_define(operator.lt, types.int64, _comparison("<"))
_define(operator.le, types.int64, _comparison("<="))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=arguments[0]).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(arguments[1], arguments[1].type(SIMD_WIDTH))]), _FLOATS.as_pointer()
    )


def _is_rows(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous float32 array, taken as (rows, SIMD_WIDTH)."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_TYPE(array, types.int64), build) if _is_rows(array) else None


@intrinsic
def store(_: Any, array: Any, row: Any, values: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return (types.void(array, types.int64, _TYPE), build) if _is_rows(array) else None


@intrinsic
def every(_: Any, value: Any) -> Any:
    """The value in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_FLOATS(None), arguments[0], _WORD(0))
        return builder.shuffle_vector(first, _FLOATS(None), ir.VectorType(_WORD, SIMD_WIDTH)(None))

    return _TYPE(types.float32), build


@intrinsic
def where(_: Any, bits: Any, chosen: Any, other: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.bitcast(builder.trunc(arguments[0], ir.IntType(SIMD_WIDTH)), _BITS)
        return builder.select(flags, *arguments[1:])

    return _TYPE(types.int64, _TYPE, _TYPE), build


@intrinsic
def lesser(_: Any, one: Any, other: Any) -> Any:
    """Lane by lane."""
    return _TYPE(_TYPE, _TYPE), lambda _, builder, __, pair: _lesser(builder, *pair)


@intrinsic
def greater(_: Any, one: Any, other: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *pair), *pair)

    return _TYPE(_TYPE, _TYPE), build


@intrinsic
def least(_: Any, values: Any) -> Any:
    """The least of the lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left = arguments[0]
        while half := left.type.count // 2:
            picks = (ir.VectorType(_WORD, half)(list(range(start, start + half))) for start in (0, half))
            left = _lesser(builder, *(builder.shuffle_vector(left, left, pick) for pick in picks))
        return builder.extract_element(left, _WORD(0))

    return types.float32(_TYPE), build


@intrinsic
def trailing_zeros(_: Any, bits: Any) -> Any:
    """The first lane whose bit is set."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), build
