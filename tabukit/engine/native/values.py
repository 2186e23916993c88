"""Converts values between Python and compiled code, and refuses those of the wrong kind."""

import ctypes
import math
import weakref
from numbers import Real
from typing import Any

import numpy as np

from tabukit.engine.native.kinds import BOOL, FLOAT, INT, Array, Kind, Numbers, Scalar, Struct
from tabukit.engine.native.layout import implements

instances: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()  # by address
C_TYPES: dict[Kind | None, Any] = {INT: ctypes.c_int64, FLOAT: ctypes.c_double, BOOL: ctypes.c_bool}


def c_types(kind: Kind) -> list[Any]:
    """The C arguments that numba's calling convention makes of one value."""
    if isinstance(kind, Array):  # owner, parent, size, item size, data, shape, strides
        return [ctypes.c_int64] * (5 + 2 * kind.ndim)
    if isinstance(kind, Numbers):
        return [C_TYPES[item] for item in kind.items]
    return [C_TYPES.get(kind, ctypes.c_int64)]


def array_from(kind: Array, words: list[int]) -> Any:
    """The array, or the tuple of objects, that compiled code describes in those C values."""
    _owner, _parent, _size, _item_size, address, *shape_and_strides = words
    shape = shape_and_strides[: kind.ndim]
    dtype = np.dtype(kind.item.name if isinstance(kind.item, Scalar) else np.int64)
    memory = (ctypes.c_char * (math.prod(shape) * dtype.itemsize)).from_address(address)
    array = np.frombuffer(memoryview(memory), dtype).reshape(shape)
    if isinstance(kind.item, Struct):
        return tuple(instances[item] for item in array.tolist())
    return array


def admit(value: Any, kind: Kind, label: str) -> Any:
    """The value as compiled code will see it, or a TypeError that says what was wanted."""
    if kind is INT:
        if isinstance(value, int | np.integer | np.bool_):
            if not -(2**63) <= value < 2**63:
                raise OverflowError(f"{label} must fit in 64 bits, and is {value}")
            return int(value)
    elif kind is FLOAT:
        if isinstance(value, float | Real):
            return float(value)
    elif kind is BOOL:
        if isinstance(value, bool | np.bool_):
            return bool(value)
    elif isinstance(kind, Numbers):
        if isinstance(value, tuple) and len(value) == len(kind.items):
            return tuple(admit(item, own, label) for item, own in zip(value, kind.items))
    elif isinstance(kind, Struct):
        if implements(type(value), kind.cls):
            return value
    elif isinstance(kind, Array) and isinstance(kind.item, Struct):
        if isinstance(value, list | tuple):
            return tuple(admit(item, kind.item, f"each item of {label}") for item in value)
    elif isinstance(kind, Array) and _is_array_of(value, kind):
        return value
    raise TypeError(f"{label} must be {described(kind)}, not {_given(value)}")


def _is_array_of(value: Any, kind: Array) -> bool:
    return (
        isinstance(value, np.ndarray)
        and isinstance(kind.item, Scalar)
        and (value.dtype, value.ndim) == (np.dtype(kind.item.name), kind.ndim)
        and value.flags.carray
    )


def described(kind: Kind) -> str:
    """A kind in words, such as "an int"."""
    if isinstance(kind, Numbers):
        return f"a tuple of {len(kind.items)} numbers"
    if isinstance(kind, Struct):
        return f"a {kind.cls.__name__}"
    if isinstance(kind, Scalar):
        return {INT: "an int", FLOAT: "a float", BOOL: "a bool"}[kind]
    if isinstance(kind.item, Struct):
        return f"a tuple of {kind.item.cls.__name__}"
    return f"a writable, contiguous {kind.ndim}-D array of {kind.item.name}"


def _given(value: Any) -> str:
    """A wrong value's type in words, for an error message."""
    if not isinstance(value, np.ndarray):
        return type(value).__name__
    flaw = "" if value.flags.carray else " strided or read-only"
    return f"a{flaw} {value.ndim}-D array of {value.dtype}"
