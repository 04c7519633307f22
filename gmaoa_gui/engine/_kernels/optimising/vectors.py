"""Sixteen 32-bit integers as one value. The compiler splits it to suit the processor.

The optimiser's loops are too short for automatic vectorisation. Arithmetic wraps around.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16

_LANE = ir.IntType(32)
_LANES = ir.VectorType(_LANE, LANES)


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LANES)


_VECTOR = _Vector()


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _LANES.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, args), align=4, typ=_LANES)

    return _VECTOR(array, types.int64), generate


@intrinsic
def store(_typing: Any, array: Any, start: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _VECTOR), generate


@intrinsic
def spread(_typing: Any, value: Any) -> Any:
    """Put one number in every lane."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        zeros = ir.Constant(_LANES, None)
        first = builder.insert_element(zeros, builder.trunc(args[0], _LANE), _LANE(0))
        return builder.shuffle_vector(first, zeros, zeros)

    return _VECTOR(types.int64), generate


@intrinsic
def lane_numbers(_typing: Any) -> Any:
    return _VECTOR(), lambda *_: ir.Constant(_LANES, list(range(LANES)))


def _binary(name: str) -> Callable[[Any, Any], Any]:
    def typed(_typing: Any, first: Any, second: Any) -> Any:
        return _VECTOR(_VECTOR, _VECTOR), lambda _c, builder, _s, args: getattr(builder, name)(
            *args
        )

    return intrinsic(typed)


def _choice(comparison: str) -> Callable[[Any, Any, Any, Any], Any]:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(comparison, *args[:2]), *args[2:])

    def typed(_typing: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
        return _VECTOR(_VECTOR, _VECTOR, _VECTOR, _VECTOR), generate

    return intrinsic(typed)


def _reduction(name: str) -> Callable[[Any], int]:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_LANE, [_LANES]), f"llvm.vector.reduce.{name}.v16i32"
        )
        return builder.sext(builder.call(function, args), ir.IntType(64))

    def typed(_typing: Any, vector: Any) -> Any:
        return types.int64(_VECTOR), generate

    return intrinsic(typed)


add, subtract, multiply, flip = map(_binary, ("add", "sub", "mul", "xor"))
if_equal, if_less = _choice("=="), _choice("<")
least, total = _reduction("smin"), _reduction("add")
