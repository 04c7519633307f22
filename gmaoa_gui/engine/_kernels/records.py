"""Named tuples that kernels pass by address.

numba would copy every field of every array at every call, which makes calls slow and compiling
slower. The arrays of a record also have no negative indices, which saves a test at each access.
"""

import operator
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numba.np import arrayobj

_Class = TypeVar("_Class", bound=type)


def record(cls: _Class) -> _Class:
    """Mark a `NamedTuple` of numbers, arrays and other records. Kernels only read its fields."""

    def typeof(value: Any, context: Any) -> Any:
        kinds = (typeof_impl(field, context) for field in value)
        return _Record(cls.__name__, value._fields, tuple(map(_without_wraparound, kinds)))

    typeof_impl.register(cls)(typeof)
    return cls


class _Record(types.Type):
    def __init__(self, name: str, fields: tuple[str, ...], kinds: tuple[Any, ...]) -> None:
        self.label, self.fields, self.kinds = name, fields, kinds
        super().__init__(f"{name}({', '.join(map(str, kinds))})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.label, (self._code,)


class _Array(types.Array):
    def copy(self, *args: Any, **kwargs: Any) -> Any:
        return _without_wraparound(super().copy(*args, **kwargs))


def _without_wraparound(kind: Any) -> Any:
    if not isinstance(kind, types.Array):
        return kind
    return _Array(kind.dtype, kind.ndim, kind.layout, not kind.mutable, f"plain {kind.name}")


register_model(_Array)(models.ArrayModel)


@register_model(_Record)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Record) -> None:
        members = [manager.lookup(member).get_value_type() for member in kind.kinds]
        super().__init__(manager, kind, ir.LiteralStructType(members).as_pointer())


@unbox(_Record)
def _unbox(kind: _Record, value: Any, c: Any) -> Any:
    builder, pointer_type = c.builder, c.context.get_value_type(kind)
    pointer, failed = cgutils.alloca_once(builder, pointer_type.pointee), cgutils.false_bit
    for index, member in enumerate(kind.kinds):
        native = c.unbox(member, c.pyapi.tuple_getitem(value, index))
        builder.store(native.value, cgutils.gep_inbounds(builder, pointer, 0, index))
        failed = builder.or_(failed, native.is_error)
    # Fields are read as if they never changed, so the reads must depend on the writes above.
    barrier = ir.FunctionType(pointer_type, [pointer_type])
    return NativeValue(builder.asm(barrier, "", "=r,0,~{memory}", [pointer], True), failed)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Record

    def generic_resolve(self, kind: _Record, name: str) -> Any:
        return dict(zip(kind.fields, kind.kinds, strict=True)).get(name)


@lower_getattr_generic(_Record)
def _read_field(_context: Any, builder: Any, kind: _Record, pointer: Any, name: str) -> Any:
    return _read(builder, cgutils.gep_inbounds(builder, pointer, 0, kind.fields.index(name)))


def _read(builder: Any, pointer: Any) -> Any:
    """Load word by word, since LLVM forgets that a load is invariant when it splits it."""
    kind = pointer.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = ir.Constant(kind, None)
    for index in range(len(kind.elements)):
        # An array begins with its two owners, of which kernels keep no count.
        if not (isinstance(kind, ir.LiteralStructType) and index < 2):
            part = _read(builder, cgutils.gep_inbounds(builder, pointer, 0, index))
            value = builder.insert_value(value, part, index)
    return value


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Return where an element is, or None if the index is not that of one element."""
    kind, index = signature.args[:2]
    kinds = list(index) if isinstance(index, types.BaseTuple) else [index]
    if len(kinds) != kind.ndim or not all(isinstance(k, types.Integer) for k in kinds):
        return None
    values = cgutils.unpack_tuple(builder, args[1]) if kinds != [index] else [args[1]]
    places = [context.cast(builder, v, k, types.intp) for v, k in zip(values, kinds, strict=True)]
    array, is_checked = (
        context.make_array(kind)(context, builder, args[0]),
        context.enable_boundscheck,
    )
    return cgutils.get_item_pointer(context, builder, kind, array, places, False, is_checked)


@lower_builtin(operator.getitem, _Array, types.Integer)
@lower_builtin(operator.getitem, _Array, types.BaseTuple)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if (address := _address(context, builder, signature, args)) is not None:
        return arrayobj.load_item(context, builder, signature.args[0], address)
    is_tuple = isinstance(signature.args[1], types.BaseTuple)
    usual = arrayobj.getitem_array_tuple if is_tuple else arrayobj.getitem_arraynd_intp
    return usual(context, builder, signature, args)


@lower_builtin(operator.setitem, _Array, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    if (address := _address(context, builder, signature, args)) is None:
        return arrayobj.setitem_array(context, builder, signature, args)
    value = context.cast(builder, args[2], signature.args[2], kind.dtype)
    arrayobj.store_item(context, builder, kind, value, address)
    return context.get_dummy_value()
