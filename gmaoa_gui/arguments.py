"""Checking a function's arguments against its annotations, so that a slip gets a clear error."""

import dataclasses
import inspect
import operator
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import ArrayLike

from gmaoa_gui.errors import ArgumentError

P = ParamSpec("P")
T = TypeVar("T")

# Python refuses to print a whole number of more than 4,300 digits, even in an error's message.
_MOST_BITS = 14_000
_MOST_ITEMS = 1_000_000
_MATRIX_KINDS = set(get_args(ArrayLike) or [ArrayLike]) - {int, float, str, bool}
_FLAGS = dict.fromkeys(("true", "yes", "y", "on", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "off", "0", ""), False)
_NAMES = {
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "True or False",
    Path: "a file's name",
    NoneType: "None",
}


def checked(function: Callable[P, T]) -> Callable[P, T]:
    """Convert what plainly means the annotated type, such as 12.0 for 12, and refuse the rest.

    >>> @checked
    ... def half(runs: int) -> int:
    ...     return runs // 2
    >>> half(12.0)
    6
    >>> half("twelve")
    Traceback (most recent call last):
    gmaoa_gui.errors.ArgumentError: runs must be a whole number, not 'twelve'.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise ArgumentError(f"{function.__name__}: {error}.") from None
        bound.arguments.update(converted(bound.arguments, get_type_hints(function)))
        return function(*bound.args, **bound.kwargs)

    return call


def build(kind: type[T], options: Mapping[str, Any]) -> T:
    """Make a dataclass from keyword arguments, checked as `checked` does."""
    names = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    if unknown := [name for name in options if name not in names]:
        raise ArgumentError(f"There is no option {unknown[0]!r}. Use {', '.join(names)}.")
    hints = get_type_hints(kind)
    # A sheet's seed is hashed as it prints, so "7b" is one too, and 7.0 is not the same as 7.
    if isinstance(options.get("seed"), str | float | bool):
        hints.pop("seed")
    return kind(**converted(options, hints))


def check_flags(options: Any) -> None:
    """Make each `bool` field of a frozen dataclass True or False, from its `__post_init__`."""
    for field in dataclasses.fields(options):
        if field.type is bool and not isinstance(value := getattr(options, field.name), bool):
            flag = converted({field.name: value}, {field.name: bool})[field.name]
            object.__setattr__(options, field.name, flag)


def converted(values: Mapping[str, Any], hints: Mapping[str, Any]) -> dict[str, Any]:
    found = {}
    for name, value in values.items():
        if name.startswith("max_") and isinstance(value, float) and value == float("inf"):
            value = None
        try:
            found[name] = _convert(value, hints.get(name, Any))
        except (TypeError, ValueError, ArithmeticError):
            raise ArgumentError(
                f"{name} must be {_describe(hints[name])}, not {_show(value)}."
            ) from None
    return found


def _convert(value: Any, hint: Any) -> Any:
    origin = get_origin(hint)
    if origin in (Union, UnionType):
        return _convert_to_any(value, get_args(hint))
    if hint in _MATRIX_KINDS:
        return _matrix(value)
    if origin in (Sequence, Iterable, list, tuple):
        return _items(value, hint)
    if origin is Mapping and isinstance(value, Mapping):
        keys, values = get_args(hint)
        return {_convert(key, keys): _convert(item, values) for key, item in value.items()}
    if hint in _CONVERTERS:
        return _CONVERTERS[hint](value)
    if hint is not Any and isinstance(kind := origin or hint, type) and not isinstance(value, kind):
        raise TypeError
    return value


def _convert_to_any(value: Any, hints: Sequence[Any]) -> Any:
    for hint in sorted(_alternatives(hints), key=lambda hint: hint is not type(value)):
        try:
            return _convert(value, hint)
        except (TypeError, ValueError, ArithmeticError):
            continue
    raise TypeError


def _alternatives(hints: Sequence[Any]) -> list[Any]:
    """Put a matrix last, because numpy makes one of nearly anything, and drop its bare numbers."""
    if not _MATRIX_KINDS.intersection(hints):
        return list(hints)
    matrix = next(hint for hint in hints if hint in _MATRIX_KINDS)
    return [*(hint for hint in hints if hint not in _MATRIX_KINDS | {int, float, bool}), matrix]


def _items(value: Any, hint: Any) -> Any:
    kinds = [kind for kind in get_args(hint) if kind is not ...] or [Any]
    if isinstance(value, str) and kinds[0] is str:
        value = [value] if value else []
    if isinstance(value, str | bytes) or operator.length_hint(value) > _MOST_ITEMS:
        raise TypeError
    items = list(value)
    if len(kinds) == 1:
        kinds *= len(items)
    converted = [_convert(item, kind) for item, kind in zip(items, kinds, strict=True)]
    return converted if get_origin(hint) is list else tuple(converted)


def _matrix(value: Any) -> Any:
    """Its rows must be of one length, and the cells of each column comparable."""
    if operator.length_hint(value) > _MOST_ITEMS:
        raise TypeError
    matrix = np.asarray(value)
    if not matrix.ndim or matrix.dtype.kind == "V":
        raise TypeError
    if matrix.dtype == object:
        np.sort(matrix, axis=0)
    return value


def _whole(value: Any) -> int:
    whole = int(value)
    if (whole != value and not isinstance(value, str)) or whole.bit_length() > _MOST_BITS:
        raise ValueError
    return whole


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError
    return float(value)


def _flag(value: Any) -> bool:
    if isinstance(value, str):
        value = _FLAGS.get(value.strip().casefold(), value)
    if value is not None and (getattr(value, "shape", ()) != () or value not in (0, 1)):
        raise ValueError
    return bool(value)


def _text(value: Any) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise TypeError
    return value


_CONVERTERS: dict[Any, Callable[[Any], Any]] = {
    int: _whole,
    float: _number,
    bool: _flag,
    str: _text,
    Path: lambda value: Path(_text(os.fspath(value))),
}


def _describe(hint: Any) -> str:
    if get_origin(hint) in (Union, UnionType):
        return " or ".join(map(_describe, _alternatives(get_args(hint))))
    if hint in _MATRIX_KINDS:
        return "a matrix with one run in each row and no missing values"
    if get_origin(hint) in (Sequence, Iterable, list, tuple) and get_args(hint):
        return f"a list, each item {_describe(get_args(hint)[0])}"
    return _NAMES.get(hint) or f"of the type {getattr(hint, '__name__', hint)}"


def _show(value: Any) -> str:
    try:
        return reprlib.repr(value)
    except ValueError:
        return "a number of thousands of digits"
