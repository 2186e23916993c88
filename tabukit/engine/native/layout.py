"""From annotations to memory: where each field and each virtual method of a class lives.

A struct is a row of 64-bit words. It begins with a header: a pointer to the table of its virtual
methods, and its counters. A scalar or another struct takes one word; an array or a tuple of
structs takes a pointer and its shape. A subclass appends to its base's fields and methods, so
code compiled against an interface works with every implementation, present or future.
"""

import inspect
from collections.abc import Callable
from functools import cache
from types import GenericAlias
from typing import Any, ClassVar, NamedTuple, TypeVar, cast, get_origin, get_type_hints

from tabukit.engine.native.kinds import (
    ALLOWED,
    INT,
    Array,
    Kind,
    Struct,
    argument_kind,
    field_kind,
    is_native,
)
from tabukit.engine.support.errors import PluginError

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)


class Field(NamedTuple):
    """A kind of value, and the first word that it takes in a struct."""

    kind: Kind
    word: int


# These read and write like fields, but are no part of an object's state: copies start from zero.
COUNTERS = {
    "_abstract_calls": Field(INT, 1),  # calls of the methods that its interface leaves abstract
    "_other_calls": Field(INT, 2),  # calls of its other virtual methods
    "_depth": Field(INT, 3),  # the stack pointer of the call under way, or 0 if there is none
    "_moves_made": Field(INT, 4),  # a neighborhood's moves that were made
    "_new_bests": Field(INT, 5),  # those of its moves that led to a new best solution
}


class Layout(NamedTuple):
    """A class's fields, its size in words, and the names of its virtual methods in order."""

    fields: dict[str, Field]
    size: int
    slots: tuple[str, ...]


class Signature(NamedTuple):
    """The kinds of a function's arguments, `self` included, and of its result if it has one."""

    arguments: tuple[Kind, ...]
    result: Kind | None


class Routine:
    """A function or a method that is compiled when it is first needed."""

    def __init__(self, function: Function) -> None:
        self.function = function


def typed_cache(function: F) -> F:
    """`functools.cache`, with the signature kept for type checkers."""
    return cast(F, cache(function))


def is_interface(cls: type) -> bool:
    """Whether a class itself, and not only its base, is under `@interface`."""
    return bool(vars(cls).get("_is_interface"))


def implements(cls: type, declared: type) -> bool:
    """Whether an instance of `cls` may stand where `declared` is annotated.

    Calls on a concrete class are direct, so they would miss a subclass's overrides.
    """
    return cls is declared or (is_interface(declared) and issubclass(cls, declared))


def _hints(owner: Any, extra_names: dict[str, Any]) -> dict[str, Any]:
    try:
        return get_type_hints(owner, localns=extra_names, include_extras=True)
    except NameError as error:
        raise PluginError(f"{owner.__qualname__}: an annotation is unknown: {error}") from None


@typed_cache
def field_types(cls: type) -> dict[str, Any]:
    """The annotation of each field, the base's first."""
    hints = _hints(cls, {cls.__name__: cls})
    for name, inherited in field_types(cls.__bases__[0]).items() if is_native(cls) else ():
        if hints[name] != inherited:
            raise PluginError(f"{cls.__qualname__}.{name} changes the type of an inherited field")
    return {name: hint for name, hint in hints.items() if get_origin(hint) is not ClassVar}


@typed_cache
def layout_of(cls: type) -> Layout:
    """Where a class's fields are in its struct, and its virtual methods in its table."""
    fields = {}
    size = 1 + len(COUNTERS)
    for name, hint in field_types(cls).items():
        if (kind := field_kind(hint)) is not None:
            fields[name] = Field(kind, size)
            size += 1 + (kind.ndim if isinstance(kind, Array) else 0)
    slots = (
        name
        for base in reversed(cls.__mro__)
        if is_interface(base)
        for name, member in vars(base).items()
        if isinstance(member, Routine) and not name.startswith("_") and not is_final(member)
    )
    return Layout(fields, size, tuple(dict.fromkeys(slots)))


def field_of(cls: type, name: str) -> Field | None:
    """A field that compiled code can see, or a counter."""
    return layout_of(cls).fields.get(name) or COUNTERS.get(name)


def table_entry(cls: type, name: str, guarded: bool) -> int:
    """Where a virtual method is in the table. Next to each lies its form for checked callers."""
    return 2 * layout_of(cls).slots.index(name) + guarded


def declaring_interface(cls: type, name: str) -> type:
    """The interface that first has a virtual method."""
    return next(base for base in reversed(cls.__mro__) if is_interface(base) and name in vars(base))


def counter_for(cls: type, name: str) -> str:
    """The counter that a call of a virtual method adds to."""
    return (
        "_abstract_calls"
        if is_abstract(vars(declaring_interface(cls, name))[name])
        else "_other_calls"
    )


def is_abstract(method: Any) -> bool:
    return bool(getattr(getattr(method, "function", method), "__isabstractmethod__", False))


def is_final(routine: Routine) -> bool:
    return bool(getattr(routine.function, "__final__", False))


def member(cls: type, name: str) -> Any:
    """A class attribute as it was defined, before Python binds it."""
    for base in cls.__mro__:
        if name in base.__dict__:
            return base.__dict__[name]
    return None


def receiver(cls: type, name: str) -> type:
    """The class that a method is compiled for.

    An inherited method is compiled anew for each subclass, so that the overrides it calls are
    inlined. A final method of an interface is compiled once.
    """
    if is_final(member(cls, name)):
        defining = next(base for base in cls.__mro__ if name in vars(base))
        if is_interface(defining):
            return defining
    return cls


@typed_cache
def signature_of(function: Function, owner: type | None) -> Signature:
    """What a function's annotations spell out. `owner` is the class of `self`, for a method."""
    hints = function.__annotations__
    if any(isinstance(hint, str | GenericAlias) for hint in hints.values()):  # may hold names
        hints = _hints(function, {owner.__name__: owner} if owner else {})
    code = function.__code__
    starred = (code.co_flags & flag > 0 for flag in (inspect.CO_VARARGS, inspect.CO_VARKEYWORDS))
    count = code.co_argcount + code.co_kwonlyargcount + sum(starred)
    if owner and not code.co_argcount:
        raise PluginError(f"{where(function)}: a method's first argument must be self")
    kinds: list[Kind] = [Struct(owner)] if owner else []
    for position in range(len(kinds), count):
        name = code.co_varnames[position]
        kind = argument_kind(hints.get(name))
        if kind is None or not code.co_posonlyargcount <= position < code.co_argcount:
            raise PluginError(
                f"{where(function)}: annotate {name!r} as one of: {ALLOWED}. "
                "If this method should stay in Python, mark it @plain."
            )
        kinds.append(kind)
    return Signature(tuple(kinds), _result_kind(function, hints.get("return")))


def _result_kind(function: Function, hint: Any) -> Kind | None:
    if hint is None or hint is type(None):
        return None
    if (kind := argument_kind(hint)) is None:
        raise PluginError(
            f"{where(function)}: a compiled method returns None, a tuple of numbers, {ALLOWED}. "
            "If this method should stay in Python, mark it @plain."
        )
    return kind


def where(function: Function, line: int | None = None) -> str:
    """A function's name, file and line, for an error message."""
    code = function.__code__
    return f"{function.__qualname__} ({code.co_filename}, line {line or code.co_firstlineno})"
