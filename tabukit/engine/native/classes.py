"""The decorators that make a class or a function native."""

import functools
import inspect
import itertools
import sys
from collections.abc import Callable
from types import MethodType
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

import attrs
import numpy as np

from tabukit.engine.native import calls, linker, mistakes
from tabukit.engine.native.kinds import FLOAT, INT, Scalar, Struct, class_in, is_native
from tabukit.engine.native.layout import (
    COUNTERS,
    Routine,
    field_of,
    field_types,
    is_abstract,
    is_final,
    layout_of,
    member,
)
from tabukit.engine.native.values import admit
from tabukit.engine.native.variants import INTERPRETED, PACKAGE, is_own, is_own_class
from tabukit.engine.support.errors import PluginError

T = TypeVar("T")
Class = TypeVar("Class", bound=type)
_UNSET: Any = object()
_python_depths = itertools.count(2**62, -1)  # stand-ins for a stack pointer, see `depth_of`


class Native:
    """Base class of every class under `@native`, `@interface` or `@plain`.

    Each object has a struct that compiled code works on. Scalar fields live in the struct. Python
    owns the arrays and the other objects, and the struct points to them.

    Args:
        **fields: values for any of the annotated fields. A scalar field with no value and no
            default is zero.
    """

    if TYPE_CHECKING:
        _abstract_calls: int
        _other_calls: int
        _depth: int
        _moves_made: int
        _new_bests: int

        def __init__(self, **fields: Any) -> None: ...

    def __new__(cls, *args: Any, **fields: Any) -> Self:
        if not is_native(cls):
            raise PluginError(f"{cls.__qualname__} must be decorated with @native or @plain")
        self = super().__new__(cls)
        words = np.zeros(layout_of(cls).size, np.int64)
        vars(self).update(
            _native_ints=words.data,
            _native_floats=words.view(np.float64).data,
            _native_address=words.ctypes.data,
            _native_pointers={},
        )
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        if value is _UNSET:
            return
        cls = type(self)
        own = vars(self)
        if (field := field_of(cls, name)) is None:
            if name not in field_types(cls):
                raise AttributeError(
                    f"{cls.__name__} has no field {name!r}: declare it in the class"
                )
            own[name] = value
            return
        kind, word = field
        value = admit(value, kind, f"{cls.__name__}.{name}")
        if isinstance(kind, Scalar):
            own["_native_floats" if kind is FLOAT else "_native_ints"][word] = value
            return
        own[name] = value
        if isinstance(kind, Struct):
            own["_native_ints"][word] = value._native_address
        else:
            if class_in(kind):
                value = np.array([item._native_address for item in value], np.int64)
                own["_native_pointers"][name] = value
            for offset, content in enumerate((value.ctypes.data, *value.shape)):
                own["_native_ints"][word + offset] = content
        if class_in(kind):
            linker.rewire(self)

    def _read_field(self, name: str) -> Any:
        cls = type(self)
        field = field_of(cls, name)
        if field and field.kind is FLOAT:
            return vars(self)["_native_floats"][field.word]
        if field and isinstance(field.kind, Scalar):
            word = vars(self)["_native_ints"][field.word]
            return word if field.kind is INT else bool(word)
        if name in field_types(cls):
            raise AttributeError(f"{cls.__name__}.{name} has not been set")
        raise AttributeError(f"{cls.__name__} has no field or method {name!r}")

    if not TYPE_CHECKING:  # or a type checker would accept any misspelled field
        __getattr__ = _read_field

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__}.{name} cannot be deleted")

    def __getstate__(self) -> dict[str, Any]:
        # A copy gets a struct of its own, filled field by field.
        names = field_types(type(self))
        return {name: getattr(self, name) for name in names if hasattr(self, name)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)


class _Compiled(Routine):
    """What Python calls in place of a compiled function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        functools.update_wrapper(self, function)

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self.function
        return MethodType(self.function if INTERPRETED else self._call_method, instance)

    def _call_method(self, instance: Any, /, *args: Any, **keywords: Any) -> Any:
        return calls.call(self.function, instance, args, keywords, self._is_guarded())

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        if INTERPRETED:
            return self.function(*args, **keywords)
        return calls.call(self.function, None, args, keywords, self._is_guarded())

    def _is_guarded(self) -> bool:
        """Whether an author's Python is calling one of tabukit's functions."""
        caller = sys._getframe(2).f_code.co_filename
        return not caller.startswith(PACKAGE) and is_own(self.function)


def set_fields(instance: Native) -> dict[str, Any]:
    """The fields of an object that hold something else than their default."""
    cls = type(instance)
    found = {}
    for field in attrs.fields(cls):  # type: ignore[arg-type]
        value = getattr(instance, field.name, _UNSET)
        word = field_of(cls, field.name)
        if word and isinstance(word.kind, Scalar):
            if value != (0 if field.default is _UNSET else field.default):
                found[field.name] = value
        elif value is not _UNSET and value is not field.default:
            found[field.name] = value
    return found


def compiled(function: T) -> T:
    """Decorate an annotated helper `function` to compile it, so that native methods can call it."""
    return cast(T, _Compiled(cast(Any, function)))


def inline(function: T) -> T:
    """Decorate a method or a compiled helper `function` to inline it into every compiled caller."""
    vars(getattr(function, "function", function))["_inline"] = True
    return function


def native(cls: Class) -> Class:
    """Decorate a class `cls` to lay out its fields as a struct, and compile its methods on use."""
    return _define(cls, is_interface=False, compile_methods=True)


def interface(cls: Class) -> Class:
    """Decorate a native base class `cls`, so that a field of its type can hold any subclass.

    Its public methods are called through a pointer, so subclasses can override them. A method
    marked `typing.final` is called directly instead, and may be inlined.
    """
    return _define(cls, is_interface=True, compile_methods=True)


def plain(target: T) -> T:
    """Decorate `target`, a method or a class, to keep it in the Python interpreter.

    Overrides of a plain method are plain too. Compiled code can call the overridable methods of a
    plain class, but slowly.
    """
    if isinstance(target, type):
        return cast(T, _define(target, is_interface=False, compile_methods=False))
    vars(target)["_plain"] = True
    return target


def _define(cls: Class, is_interface: bool, compile_methods: bool) -> Class:
    """Check a class, wrap its methods for compiling, and make it an attrs class."""
    if len(cls.__bases__) > 1:
        raise PluginError(f"{cls.__qualname__}: a native class has one base class at most")
    base = cls.__bases__[0]
    if base is not Native and not is_native(base):
        raise PluginError(f"{cls.__qualname__} must derive from Native, or from a native class")
    if not is_own_class(cls):
        mistakes.review(cls)
    for name, value in list(vars(cls).items()):
        inherited = member(base, name)
        if isinstance(inherited, Routine) and is_final(inherited):
            raise PluginError(f"{cls.__qualname__}.{name} overrides a final method")
        if inspect.isfunction(value) and not name.startswith("__") and compile_methods:
            if hasattr(inherited, "_plain"):
                plain(value)
            if not hasattr(value, "_plain"):
                setattr(cls, name, _Compiled(value))
    for name, value in list(vars(cls).items()):
        if (
            inspect.isfunction(value)
            and not is_abstract(value)
            and _is_abstract_and_plain(base, name)
        ):
            setattr(cls, name, _counted(value))
    for name in () if compile_methods else dir(base):
        # An inherited method could not be compiled if it calls one that stays in Python.
        if isinstance(method := member(cls, name), Routine) and not is_final(method):
            setattr(cls, name, method.function)
    cls._is_interface = is_interface  # type: ignore[attr-defined]
    return attrs.define(
        cls,
        slots=False,
        eq=False,
        repr=False,
        kw_only=True,
        auto_attribs=True,
        getstate_setstate=False,
        on_setattr=attrs.setters.NO_OP,
        field_transformer=_optional,
    )


def _is_abstract_and_plain(base: type, name: str) -> bool:
    """Whether a base class declares this method as abstract and `@plain`, like `Phase.step`."""
    declared = (vars(one).get(name) for one in base.__mro__)
    return any(hasattr(method, "_plain") and is_abstract(method) for method in declared)


def _counted(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a Python method to count its calls and mark it as running, as compiled callers do."""
    calls_word = COUNTERS["_abstract_calls"].word
    depth = COUNTERS["_depth"].word

    @functools.wraps(method)
    def counted(self: Native, /, *args: Any, **keywords: Any) -> Any:
        words = vars(self)["_native_ints"]
        before = words[depth]
        words[calls_word] += not before  # a call through super() is not counted again
        words[depth] = next(_python_depths)
        try:
            return method(self, *args, **keywords)
        finally:
            words[depth] = before

    return counted


def depth_of(instance: Native) -> int:
    """0 unless a virtual method of the object is running. A more recent call has a lower depth."""
    return vars(instance)["_native_ints"][COUNTERS["_depth"].word]


def _optional(cls: type, fields: list["attrs.Attribute[Any]"]) -> list["attrs.Attribute[Any]"]:
    """Let a field be set after construction. Until then a scalar reads as zero."""
    return [f.evolve(default=_UNSET) if f.default is attrs.NOTHING else f for f in fields]
