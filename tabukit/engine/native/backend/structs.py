"""Teaches numba the types of native classes, and how to read and write their fields."""

import inspect
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.errors import TypingError
from numba.core.imputils import lower_cast, lower_constant
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, fold_arguments
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
)

from tabukit.engine.native import kinds
from tabukit.engine.native.kinds import BOOL, Array, Kind, Numbers, Scalar
from tabukit.engine.native.layout import (
    Function,
    Routine,
    field_of,
    field_types,
    implements,
    is_final,
    is_interface,
    layout_of,
    member,
    receiver,
    signature_of,
    typed_cache,
)
from tabukit.engine.support.errors import suggest

WORD = ir.IntType(64)


class ArrayField:
    """Positions in numba's struct for an array, after those of its owner and its parent."""

    SIZE = 2
    ITEM_SIZE = 3
    DATA = 4
    SHAPE = 5
    STRIDES = 6


class Struct(types.Type):  # type: ignore[misc]
    """The numba type of a pointer to an instance of a native class."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(f"{cls.__module__}.{cls.__qualname__}")

    @property
    def key(self) -> type:
        return self.cls

    def can_convert_to(self, context: Any, other: Any) -> Any:
        if isinstance(other, Struct) and implements(self.cls, other.cls):
            return Conversion.safe
        return None


class View(types.Type):  # type: ignore[misc]
    """An array as a return type.

    numba will not return an array that it cannot count references to. Here nothing allocates,
    so every array is part of a field that Python keeps alive.
    """

    def __init__(self, array: Any) -> None:
        self.array = array
        super().__init__(f"view of {array}")

    @property
    def key(self) -> Any:
        return self.array

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.array else None


class Call(types.Callable):  # type: ignore[misc]
    """The numba type of a compiled helper, or of a method bound to a struct."""

    def __init__(self, function: Function, owner: type | None, name: str, virtual: bool) -> None:
        self.function = function
        self.owner = owner
        self.member = name
        self.virtual = virtual
        super().__init__(function.__qualname__)

    @property
    def key(self) -> Any:
        return self.function, self.owner, self.member, self.virtual

    def get_call_type(self, context: Any, args: Any, keywords: Any) -> Any:
        declared = numba_signature(self.function, self.owner)
        bound = bool(self.owner)
        pysig = _parameters(self.function, bound)
        wanted = declared.args[bound:]

        def given(index: int, parameter: inspect.Parameter, kind: Any) -> None:
            loses_fraction = isinstance(kind, types.Float) and wanted[index] is not types.float64
            if loses_fraction or context.can_convert(kind, wanted[index]) is None:
                raise TypingError(
                    f"{self}() wants {wanted[index]} for {parameter.name}, not {kind}"
                )

        try:
            pysig.bind(*args, **dict(keywords))
        except TypeError as error:
            raise TypingError(f"{self}(): {error}") from None
        fold_arguments(pysig, args, dict(keywords), given, lambda *_: None, None)
        returned = declared.return_type
        returned = returned.array if isinstance(returned, View) else returned
        return returned(*wanted).replace(recvr=self, pysig=pysig)

    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return Call


@typed_cache
def _parameters(function: Function, bound: bool) -> inspect.Signature:
    return inspect.Signature(list(inspect.signature(function).parameters.values())[bound:])


def numba_type(kind: Kind) -> Any:
    if isinstance(kind, Scalar):
        return types.boolean if kind == BOOL else getattr(types, kind.name)
    if isinstance(kind, Numbers):
        return types.Tuple([numba_type(item) for item in kind.items])
    if isinstance(kind, Array):
        fixed = isinstance(kind.item, kinds.Struct)
        return types.Array(numba_type(kind.item), kind.ndim, "C", readonly=fixed)
    return Struct(kind.cls)


@typed_cache
def numba_signature(function: Function, owner: type | None) -> Any:
    arguments, result = signature_of(function, owner)
    returned = types.none if result is None else numba_type(result)
    returned = View(returned) if isinstance(result, Array) else returned
    return returned(*map(numba_type, arguments))


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    """Gives numba the type of each field and method of a struct."""

    key = Struct

    def generic_resolve(self, struct: Struct, name: str) -> Any:
        cls = struct.cls
        layout = layout_of(struct.cls)
        if field := field_of(cls, name):
            return numba_type(field.kind)
        method = member(cls, name)
        if not isinstance(method, Routine):
            raise TypingError(_why_unknown(cls, name))
        if not is_interface(cls) or is_final(method):
            return Call(method.function, receiver(cls, name), name, False)
        if name not in layout.slots:
            raise TypingError(f"{cls.__name__}.{name} is private to the implementations")
        return Call(method.function, cls, name, True)


def _why_unknown(cls: type, name: str) -> str:
    """The message for a name that compiled code uses and cannot see."""
    label = f"{cls.__name__}.{name}"
    value = member(cls, name)
    if name in field_types(cls):
        return f"{label} exists in Python only. Compiled code sees fields of: {kinds.ALLOWED}"
    if isinstance(value, int | float):
        return (
            f"{label} has no type, so it exists in Python only. To make it a field, "
            f"write `{name}: {type(value).__name__} = {value!r}`"
        )
    if value is not None:
        return f"{label} exists in Python only"
    methods = [one for one in dir(cls) if isinstance(member(cls, one), Routine)]
    hint = suggest(name, [*layout_of(cls).fields, *methods])
    return f"{cls.__name__} has no field or method {name!r}. {hint}"


def word_at(builder: Any, base: Any, index: int, content: Any = WORD) -> Any:
    """A pointer to one word of a struct or a table."""
    address = builder.gep(builder.bitcast(base, WORD.as_pointer()), [WORD(index)], inbounds=True)
    return builder.bitcast(address, content.as_pointer())


def load_fixed(builder: Any, base: Any, index: int, content: Any) -> Any:
    """Load a word that only Python changes, so that LLVM may hoist it out of loops."""
    value = builder.load(word_at(builder, base, index, content))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _get(context: Any, builder: Any, struct: Struct, base: Any, name: str) -> Any:
    """Generate the code that reads a field, or binds a method."""
    if (field := field_of(struct.cls, name)) is None:
        return base  # a bound method is its receiver
    kind, word = field
    if isinstance(kind, Array):
        return _array(context, builder, numba_type(kind), base, word)
    content = context.get_value_type(numba_type(kind))
    if isinstance(kind, kinds.Struct):
        return load_fixed(builder, base, word, content)
    if kind == BOOL:
        return builder.icmp_signed("!=", builder.load(word_at(builder, base, word)), WORD(0))
    return builder.load(word_at(builder, base, word, content))


def _array(context: Any, builder: Any, array: Any, base: Any, word: int) -> Any:
    """Build numba's struct for an array field, which holds a pointer and a shape from `word` on."""
    item = context.get_data_type(array.dtype)
    shape = [load_fixed(builder, base, word + 1 + axis, WORD) for axis in range(array.ndim)]
    strides = [WORD(_item_size(array.dtype))]
    size = shape[0]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
        size = builder.mul(size, extent, flags=["nsw"])
    value = context.get_value_type(array)(None)
    value = builder.insert_value(value, size, ArrayField.SIZE)
    value = builder.insert_value(value, strides[-1], ArrayField.ITEM_SIZE)
    data = load_fixed(builder, base, word, item.as_pointer())
    value = builder.insert_value(value, data, ArrayField.DATA)
    for axis in range(array.ndim):
        value = builder.insert_value(value, shape[axis], [ArrayField.SHAPE, axis])
        value = builder.insert_value(value, strides[axis], [ArrayField.STRIDES, axis])
    return value


@typed_cache
def _item_size(dtype: Any) -> int:
    context = cpu_target.target_context
    return context.get_abi_sizeof(context.get_data_type(dtype))


def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    """Generate the code that writes a scalar field."""
    struct, given = signature.args
    field = field_of(struct.cls, name)
    if field is None or not isinstance(field.kind, Scalar):
        raise TypingError(f"{struct.cls.__name__}.{name} can be filled here, but not replaced")
    value = context.cast(builder, args[1], given, numba_type(field.kind))
    if field.kind == BOOL:
        value = builder.zext(value, WORD)
    builder.store(value, word_at(builder, args[0], field.word, value.type))


register_model(Struct)(models.OpaqueModel)
register_model(Call)(models.OpaqueModel)
register_model(View)(lambda manager, view: manager.lookup(view.array))
typeof_impl.register(Routine)(lambda routine, _: Call(routine.function, None, "", False))
lower_constant(Call)(lambda context, *_: context.get_dummy_value())
lower_cast(Struct, Struct)(lambda context, builder, source, target, pointer: pointer)
lower_cast(types.Array, View)(lambda context, builder, source, target, array: array)
lower_getattr_generic(Struct)(_get)
lower_setattr_generic(Struct)(_set)
