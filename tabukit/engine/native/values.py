"""The gate between Python and a struct: only values of the declared kind get through."""

import ctypes
import math
import weakref
from numbers import Real
from typing import Any

import numpy as np
from numba import types

from tabukit.engine.native.layout import Kind, Struct, implements, struct_in

instances: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()  # by address


def array_at(kind: Kind, address: int, *shape: int) -> Any:
    """The array, or the tuple of objects, that compiled code points to."""
    dtype = np.dtype(np.int64 if struct_in(kind) else kind.dtype.name)
    memory = (ctypes.c_char * (math.prod(shape) * dtype.itemsize)).from_address(address)
    array = np.frombuffer(memoryview(memory), dtype).reshape(shape)
    return tuple(instances[item] for item in array.tolist()) if struct_in(kind) else array


def admit(value: Any, kind: Kind, label: str) -> Any:
    """The value as compiled code will see it, or a TypeError that says what was wanted."""
    if kind is types.int64:
        if isinstance(value, int | np.integer | np.bool_):
            return int(value)
    elif kind is types.float64:
        if isinstance(value, Real):
            return float(value)
    elif kind is types.boolean:
        if isinstance(value, bool | np.bool_):
            return bool(value)
    elif isinstance(kind, types.BaseTuple):
        if isinstance(value, tuple) and len(value) == len(kind):
            return tuple(admit(item, own, label) for item, own in zip(value, kind))
    elif isinstance(kind, Struct):
        if implements(type(value), kind.cls):
            return value
    elif struct := struct_in(kind):
        if isinstance(value, list | tuple):
            return tuple(admit(item, struct, f"each item of {label}") for item in value)
    elif _is_array_of(value, kind):
        return value
    raise TypeError(f"{label} must be {_wanted(kind)}, not {_given(value)}")


def _is_array_of(value: Any, kind: Kind) -> bool:
    return (
        isinstance(value, np.ndarray)
        and (value.dtype, value.ndim) == (np.dtype(kind.dtype.name), kind.ndim)
        and value.flags.carray
    )


def _wanted(kind: Kind) -> str:
    if isinstance(kind, types.BaseTuple):
        return f"a tuple of {len(kind)} numbers"
    if isinstance(kind, Struct):
        return f"a {kind.cls.__name__}"
    if struct := struct_in(kind):
        return f"a tuple of {struct.cls.__name__}"
    if isinstance(kind, types.Array):
        return f"a writable, contiguous {kind.ndim}-D array of {kind.dtype}"
    return {types.int64: "an int", types.float64: "a float", types.boolean: "a bool"}[kind]


def _given(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return type(value).__name__
    flaw = "" if value.flags.carray else " strided or read-only"
    return f"a{flaw} {value.ndim}-D array of {value.dtype}"
