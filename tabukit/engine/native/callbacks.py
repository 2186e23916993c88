"""Lets compiled code call a method that stays in the interpreter.

The method's slot holds a ctypes callback that follows numba's calling convention: a pointer
for the result, a pointer for an exception, then the arguments with each array spelled out.
"""

import ctypes
import logging
import threading
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from numba import types

from tabukit.engine.errors import PluginError
from tabukit.engine.native.layout import Kind, Struct
from tabukit.engine.native.values import admit, array_at, instances

_RAISED_IN_PYTHON = -1
_C_TYPES: dict[Kind, Any] = {
    types.int64: ctypes.c_int64,
    types.float64: ctypes.c_double,
    types.boolean: ctypes.c_bool,
}

pending = threading.local()  # `error` is on its way out through compiled frames


@cache
def callback(cls: type, name: str, signature: Any) -> Any:
    """A C function that calls the method `name`. It is cached, and so kept alive."""
    label, returned = f"{cls.__name__}.{name}", signature.return_type
    if returned is not types.none and returned not in _C_TYPES:
        raise PluginError(f"{label} returns {returned}, which a @plain method cannot")
    if any(isinstance(kind, types.BaseTuple) for kind in signature.args):
        raise PluginError(f"{label} takes a tuple, which a @plain method cannot")
    _announce(cls)

    def run(result: int, _: int, *words: Any) -> int:
        try:
            stream = iter(words)
            instance, *args = (_decode(kind, stream) for kind in signature.args)
            method: Callable[..., Any] = getattr(instance, name)
            value = method(*args)
            if returned is not types.none:
                value = admit(value, returned, f"the result of {label}")
                _C_TYPES[returned].from_address(result).value = value
        except BaseException as error:  # ctypes would print it and carry on
            pending.error = vars(pending).get("error", error)
            return _RAISED_IN_PYTHON
        return 0

    words = [word for kind in signature.args for word in _spell(kind)]
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *words)(run)


@cache
def _announce(cls: type) -> None:
    logging.getLogger("tabukit").warning(
        "%s is plain Python: the compiled search calls into the interpreter for it, which is slow.",
        cls.__name__,
    )


def _spell(kind: Kind) -> list[Any]:
    if isinstance(kind, types.Array):  # owner, parent, size, item size, data, shape, strides
        return [ctypes.c_int64] * (5 + 2 * kind.ndim)
    return [_C_TYPES.get(kind, ctypes.c_int64)]


def _decode(kind: Kind, stream: Iterator[Any]) -> Any:
    if isinstance(kind, Struct):
        return instances[next(stream)]
    if not isinstance(kind, types.Array):
        return next(stream)
    _, _, _, _, data, *extents = (next(stream) for _ in _spell(kind))
    return array_at(kind, data, *extents[: kind.ndim])
