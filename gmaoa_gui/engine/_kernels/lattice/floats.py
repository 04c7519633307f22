"""Eight floats at a time, held in the bits of a `Lanes`.

Every operation is rounded as IEEE 754 says, and sums are taken in a fixed order. So all computers
get the same bits, and one can go on with a search that another began.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from gmaoa_gui.engine._kernels import lanes
from gmaoa_gui.engine._kernels.jit import inline
from gmaoa_gui.engine._kernels.lanes import LANES, VECTOR, lanes_type, repeated

Floats = NDArray[np.float64]

_FLOATS = ir.VectorType(ir.DoubleType(), LANES)


def _by_lane(operation: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        result = operation(builder, *(builder.bitcast(arg, _FLOATS) for arg in args))
        return builder.bitcast(result, VECTOR)

    return lanes_type(lanes_type, lanes_type), generate


@intrinsic
def add(_typing: Any, first: Any, second: Any) -> Any:
    return _by_lane(lambda builder, a, b: builder.fadd(a, b))


@intrinsic
def subtract(_typing: Any, first: Any, second: Any) -> Any:
    return _by_lane(lambda builder, a, b: builder.fsub(a, b))


@intrinsic
def multiply(_typing: Any, first: Any, second: Any) -> Any:
    return _by_lane(lambda builder, a, b: builder.fmul(a, b))


@intrinsic
def greater(_typing: Any, first: Any, second: Any) -> Any:
    return _by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@intrinsic
def spread(_typing: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return repeated(builder, builder.bitcast(args[0], ir.IntType(64)))

    return lanes_type(types.float64), generate


@intrinsic
def total(_typing: Any, values: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        sums, order = builder.bitcast(args[0], _FLOATS), ir.VectorType(ir.IntType(32), LANES)
        for step in (4, 2, 1):
            partners = ir.Constant(order, [lane ^ step for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, ir.Constant(ir.IntType(32), 0))

    return types.float64(lanes_type), generate


@inline
def dot(first: Floats, row: int, second: Floats, other: int, start: int, end: int) -> float:
    """Multiply two rows. `start` is a multiple of eight, and `end` is rounded up to one."""
    sums = spread(0.0)
    for at in range(start, end, LANES):
        sums = add(sums, multiply(lanes.load(first, row, at), lanes.load(second, other, at)))
    return total(sums)


@inline
def add_multiple(rows: Floats, row: int, times: float, other: int, end: int) -> None:
    for at in range(0, end, LANES):
        more = multiply(spread(times), lanes.load(rows, other, at))
        lanes.store(rows, row, at, add(lanes.load(rows, row, at), more))
