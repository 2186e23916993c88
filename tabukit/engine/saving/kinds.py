"""The kinds of object that a snapshot can hold: how each is taken apart and put together.

A name in a snapshot leads only to a class that is loaded already and is known to be data. Nothing
is imported, and no constructor of a plugin's is called.
"""

import dataclasses
import io
import random
import sys
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Hashable, Iterator
from enum import Enum
from functools import reduce
from typing import Any

import attrs
import numpy as np

from tabukit.engine.native import Native, field_types

_VALUES = (tuple, frozenset, bytes, range, complex, np.number, np.bool_, np.str_, Enum)
_CONTAINERS = (list, set, deque, dict, defaultdict, Counter, OrderedDict)
_GENERATORS = (np.random.Generator, random.Random)
_FACTORIES = {cls.__name__: cls for cls in (int, float, list, set, dict)}  # of a defaultdict


def name_of(cls: type) -> str:
    return f"{cls.__module__}:{cls.__qualname__}"


def class_named(name: str, packages: frozenset[str]) -> type:
    """The class that `name_of` gave this name. Raises ValueError unless it is a class of data."""
    module, _, path = name.partition(":")
    outermost = sys.modules.get(module)
    found = reduce(lambda outer, inner: _members(outer).get(inner), path.split("."), outermost)
    if isinstance(found, type) and (
        issubclass(found, _VALUES)
        or found in _CONTAINERS + _GENERATORS
        or is_record(found, packages)
    ):
        return found
    for cls in _descendants(Native):  # one that was defined inside a function
        if name_of(cls) == name:
            return cls
    raise ValueError(f"{name} is not a class of data that this process has")


def _members(owner: Any) -> Any:
    return getattr(owner, "__dict__", {})


def _descendants(cls: type) -> Iterator[type]:
    children: list[type] = cls.__subclasses__()
    for child in reversed(children):
        yield child
        yield from _descendants(child)


def is_constant(value: Any, packages: frozenset[str]) -> bool:
    """Whether an object never changes, so that snapshots can omit it: a function, or a problem."""
    cls = type(value)
    if cls in _CONTAINERS + _GENERATORS or isinstance(value, np.ndarray):
        return False
    if hasattr(cls, "__deepcopy__") and value.__deepcopy__({}) is value:
        return True
    is_consumed = isinstance(value, Iterator) and not isinstance(value, io.IOBase)
    return isinstance(value, Hashable) and not is_consumed and not is_record(cls, packages)


def outline(value: Any) -> Any:
    """What two objects must have in common for one to take the other's content."""
    if isinstance(value, np.ndarray):
        return value.dtype.name, value.shape
    cls = type(value)
    if attrs.has(cls):
        return cls.__qualname__, [field.name for field in attrs.fields(cls)]
    return cls.__qualname__


# Values have no identity, and are made in one go.


def items_of_value(value: Any) -> Any:
    """The items from which `make_value` rebuilds an immutable value; None for other objects."""
    if not isinstance(value, _VALUES):
        return None
    if isinstance(value, Enum):
        return [value.value]
    if isinstance(value, complex | np.complexfloating):
        return [float(value.real), float(value.imag)]
    if isinstance(value, range):
        return [value.start, value.stop, value.step]
    return [value.item()] if isinstance(value, np.generic) else value


def make_value(cls: Any, items: list[Any]) -> Any:
    if issubclass(cls, complex | np.complexfloating):
        return cls(complex(*items))
    if issubclass(cls, Enum | range | np.generic):
        return cls(*items)
    base: Any = next(base for base in (tuple, frozenset, bytes) if issubclass(cls, base))
    return base.__new__(cls, items)


# Containers and records are made blank and then filled, so they can refer to each other.


def blank(cls: Any) -> Any:
    """An empty container, or a record with no field set."""
    if cls is np.random.Generator:
        return np.random.default_rng(0)
    return cls() if cls in _CONTAINERS + _GENERATORS else cls.__new__(cls)


def items_of_container(value: Any) -> Any:
    """The items that `fill_container` puts back into a container; None for other objects."""
    if type(value) is np.random.Generator:
        return [value.bit_generator.state]
    if type(value) is random.Random:
        return [value.getstate()]
    if type(value) not in _CONTAINERS:
        return None
    if isinstance(value, dict):
        factory = getattr(getattr(value, "default_factory", None), "__name__", None)
        return [factory, *(item for pair in value.items() for item in pair)]
    return [value.maxlen, *value] if isinstance(value, deque) else value


def fill_container(target: Any, items: list[Any]) -> None:
    if isinstance(target, np.random.Generator):
        target.bit_generator.state = items[0]
    elif isinstance(target, random.Random):
        target.setstate(items[0])
    elif isinstance(target, dict):
        target.clear()
        for key, item in zip(items[1::2], items[2::2]):
            target[key] = item
        if isinstance(target, defaultdict) and items[0] and not target.default_factory:
            target.default_factory = _FACTORIES[items[0]]
    elif isinstance(target, deque):
        deque.__init__(target, items[1:], items[0])
    else:
        type(target).__init__(target, items)


def is_record(cls: Any, packages: frozenset[str]) -> bool:
    """Whether an object of the class is nothing but its fields."""
    if issubclass(cls, Native):
        return True
    declared = attrs.has(cls) or dataclasses.is_dataclass(cls)
    inert = cls.__new__ is object.__new__ and not hasattr(cls, "__del__")
    return inert and (declared or cls.__module__.partition(".")[0] in packages)


def fields_of(record: Any) -> dict[str, Any]:
    """A record's fields by name, without those that its class lists in `_unsaved`."""
    if isinstance(record, Native):
        return record.__getstate__()
    state: Any = object.__getstate__(record) or {}
    fields = {**(state[0] or {}), **state[1]} if isinstance(state, tuple) else state
    unsaved = getattr(type(record), "_unsaved", ())
    return {name: value for name, value in fields.items() if name not in unsaved}


def fill_record(record: Any, fields: dict[str, Any]) -> None:
    if not isinstance(record, Native):
        for name, value in (_gained_fields(record, fields) | fields).items():
            object.__setattr__(record, name, value)
        return
    own = vars(record)
    for name in field_types(type(record)):
        if name not in fields:
            own.pop(name, None)
        elif name not in own or not _is_same(own[name], fields[name]):
            setattr(record, name, fields[name])  # only if changed, since it forces a new link


def _gained_fields(record: Any, fields: dict[str, Any]) -> dict[str, Any]:
    """The defaults of the fields that an attrs class has gained since a snapshot was taken."""
    gained = {}
    for field in attrs.fields(type(record)) if attrs.has(type(record)) else ():
        if field.name not in fields and field.init and not hasattr(record, field.name):
            if field.default is attrs.NOTHING or getattr(field.default, "takes_self", False):
                raise ValueError(f"{type(record).__name__}.{field.name} is missing")
            factory = getattr(field.default, "factory", None)
            gained[field.name] = factory() if factory else field.default
    return gained


def _is_same(one: Any, other: Any) -> bool:
    if type(one) is tuple and type(other) is tuple:
        return list(map(id, one)) == list(map(id, other))
    return one is other
