"""The decorators and array types of all kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.compilation import cache_folder

Words = NDArray[np.int64]
Indices = NDArray[np.int32]
Bytes = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, which cost an atomic operation
# for every array of every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def entry_point(function: _Function) -> _Function:
    """Compile a kernel that Python calls, and cache it on disk with all that it calls."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def kernel(function: _Function) -> _Function:
    """Compile a kernel that only other kernels call."""
    return _inner(function, forceinline=False)


def inline(function: _Function) -> _Function:
    """Compile a kernel into its callers, because passing it its arrays would cost too much."""
    return _inner(function, forceinline=True)


def _inner(function: _Function, forceinline: bool) -> _Function:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template
    # numba would otherwise compile another copy for each constant that is passed as an argument.
    compiled.get_call_template = lambda args, kws: resolve(
        tuple(map(numba.types.unliteral, args)), kws
    )
    return cast(_Function, compiled)
