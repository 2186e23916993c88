"""Lets compiled code call a method that stays in the interpreter.

The method's slot holds a ctypes callback that follows numba's calling convention: a pointer
for the result, a pointer for an exception, then the arguments with each array spelled out.
"""

import ctypes
import logging
from collections.abc import Iterator
from functools import cache
from typing import Any

from tabukit.engine.native import faults
from tabukit.engine.native.kinds import Array, Kind, Numbers, Struct
from tabukit.engine.native.layout import Signature
from tabukit.engine.native.values import C_TYPES, admit, array_from, c_types, described, instances
from tabukit.engine.support.errors import PluginError


@cache
def callback(cls: type, name: str, signature: Signature) -> Any:
    """A C function that calls the method `name`. It is cached, and so kept alive."""
    label = f"{cls.__name__}.{name}"
    returned = signature.result
    if returned is not None and returned not in C_TYPES:
        raise PluginError(f"{label} returns {described(returned)}, which a @plain method cannot")
    if any(isinstance(kind, Numbers) for kind in signature.arguments):
        raise PluginError(f"{label} takes a tuple, which a @plain method cannot")
    _warn_of_slowness(cls)

    def run(result: int, _: int, *words: Any) -> int:
        try:
            stream = iter(words)
            instance, *args = (_decode(kind, stream) for kind in signature.arguments)
            value = getattr(instance, name)(*args)
            if returned is not None:
                value = admit(value, returned, f"the result of {label}")
                C_TYPES[returned].from_address(result).value = value
        except BaseException as error:  # ctypes would print it and carry on
            faults.thread.pending = faults.thread.pending or error
            return faults.RAISED_IN_PYTHON
        return 0

    words = [word for kind in signature.arguments for word in c_types(kind)]
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *words)(run)


@cache
def _warn_of_slowness(cls: type) -> None:
    logging.getLogger("tabukit").warning(
        "%s is plain Python: the compiled search calls into the interpreter for it, which is slow.",
        cls.__name__,
    )


def _decode(kind: Kind, stream: Iterator[Any]) -> Any:
    """Take one argument from the C values of a call."""
    if isinstance(kind, Struct):
        return instances[next(stream)]
    if isinstance(kind, Array):
        return array_from(kind, [next(stream) for _ in c_types(kind)])
    return next(stream)
