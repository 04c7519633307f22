"""The decorators and array types of all kernels."""

import hashlib
import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numpy.typing import NDArray

from gmaoa_gui.engine.compilation import cache_name, read_cached, write_cached

Words = NDArray[np.int64]
Indices = NDArray[np.int32]
Bytes = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, which cost an atomic operation
# for every array of every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _Cache(NullCache):
    """Stands in for numba's cache, which fails for good once one of its files is damaged."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._prefix = f"{cache_name(function.__module__)}-{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        saved = read_cached(self._name(signature, context))
        return saved and CompileResult._rebuild(context, *pickle.loads(saved))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Code that holds an address, as of a large global array, is good in this process only.
        if not compiled.library.has_dynamic_globals:
            write_cached(self._name(signature, compiled.target_context), dumps(compiled._reduce()))

    def _name(self, signature: Any, context: Any) -> str:
        key = repr((signature, context.codegen().magic_tuple(), numba.config.BOUNDSCHECK))
        return f"{self._prefix}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"


def entry_point(function: _Function) -> _Function:
    """Compile a kernel that Python calls, and cache it on disk with all that it calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = _Cache(function)
    return cast(_Function, compiled)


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
