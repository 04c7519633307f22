"""Single instructions on 64-bit words. All are signed: numba turns mixed signs into floats."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gmaoa_gui.engine._kernels.jit import Words, inline

# Values of the flag by which Python interrupts a kernel.
RUN = 0
YIELD = 1  # Return at the next point from which the work can go on.
ABORT = 2  # Return at once; the result is thrown away.


@intrinsic
def popcount(_typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def trailing_zeros(_typing: Any, word: Any) -> Any:
    zero_is_allowed = ir.Constant(ir.IntType(1), 0)
    return types.int64(types.int64), lambda _c, b, _s, args: b.cttz(args[0], zero_is_allowed)


@intrinsic
def shift_right(_typing: Any, word: Any, places: Any) -> Any:
    """Shift in zeros, where `>>` would copy the sign."""
    return types.int64(types.int64, types.int64), lambda _c, builder, _s, args: builder.lshr(*args)


@intrinsic
def times(_typing: Any, first: Any, second: Any) -> Any:
    """Multiply modulo 2⁶⁴; `*` lets the compiler assume that nothing overflows."""
    return types.int64(types.int64, types.int64), lambda _c, builder, _s, args: builder.mul(*args)


@intrinsic
def plus(_typing: Any, first: Any, second: Any) -> Any:
    """Add modulo 2⁶⁴."""
    return types.int64(types.int64, types.int64), lambda _c, builder, _s, args: builder.add(*args)


@intrinsic
def least_bytes(_typing: Any, first: Any, second: Any) -> Any:
    """Take the smaller of each of the eight pairs of bytes."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        a, b = (builder.bitcast(arg, ir.VectorType(ir.IntType(8), 8)) for arg in args)
        least = builder.select(builder.icmp_unsigned("<", a, b), a, b)
        return builder.bitcast(least, ir.IntType(64))

    return types.int64(types.int64, types.int64), generate


@intrinsic
def read_flag(_typing: Any, flag: Any) -> Any:
    """Read `flag[0]` anew, though no code in sight writes to it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.load_atomic(array.data, "monotonic", 8, typ=ir.IntType(64))

    return types.int64(flag), generate


@inline
def mix(word: int) -> int:
    """Scramble a word, so that sums of scrambled words rarely agree by chance."""
    word = times(word ^ shift_right(word, 32) ^ 0x2545F4914F6CDD1D, 0x5851F42D4C957F2D)
    word = times(word ^ shift_right(word, 29), 0x27BB2EE687B0B0FD)
    return word ^ shift_right(word, 32)


@inline
def random_below(state: Words, end: int) -> int:
    """Step a seeded generator, which gives the same numbers on every machine."""
    state[0] = plus(state[0], 0x1E3779B97F4A7C15)
    return shift_right(mix(state[0]), 1) % end
