"""A pointer to a function that the search was handed at run time."""

import ctypes
import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from tabukit.engine.native import compiler, faults, linker
from tabukit.engine.native.classes import Native, interface, plain
from tabukit.engine.native.kinds import Ints
from tabukit.engine.native.variants import INTERPRETED

_WORD = ctypes.c_int64
# numba's convention: the result, the exception, the object, an array in 7 words, the two numbers.
_Slot = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3, *[_WORD] * 9)


@interface
class Callback(Native):
    """An ordinary Python function of an array of whole numbers, which compiled methods can call.

    Make one with `compiled` or `interpreted`, and keep it in a field of a part. It never changes,
    so the copies of a search share it, and checkpoints leave it out.
    """

    @abstractmethod
    def call(self, values: Ints, one: int, other: int) -> float:
        """Call the function, from compiled code. Python calls the object itself in the same way.

        Args:
            values: the function's first argument. Shape: (values,).
            one: a whole number for the function, such as the first position of a move.
            other: a second whole number for the function.
        """

    @staticmethod
    def interpreted(function: Callable[[Ints, int, int], float]) -> "Callback":
        """Make a callback that calls `function(values, one, other)` in the interpreter.

        The function gets a read-only copy of the values. Its exceptions pass through the compiled
        callers.
        """

        def run(result: int, *words: int) -> int:
            *_, address, length, _, one, other = words
            try:
                values = np.frombuffer(ctypes.string_at(address, 8 * length), np.int64)
                ctypes.c_double.from_address(result).value = function(values, one, other)
            except BaseException as error:  # ctypes would print it and carry on
                faults.thread.pending = faults.thread.pending or error
                return faults.RAISED_IN_PYTHON
            return 0

        slot = _Slot(run)
        return _Pointer()._point_to(ctypes.cast(slot, ctypes.c_void_p).value or 0, [], slot)

    @staticmethod
    def compiled(function: Callable[..., Any], indexes: int, data: Sequence[Any]) -> "Callback":
        """Make a callback that calls machine code, and returns NaN if that raises an exception.

        The code is cached by content, and serves all data of the same types.

        Args:
            function: it is called as `function(values, *(one, other)[:indexes], *data)`. It may
                allocate, and its indexes are checked.
            indexes: how many of the numbers `one` and `other` it takes: 0, 1 or 2.
            data: its further arguments: numbers, arrays of numbers, and tuples of those.

        Raises:
            PluginError: if numba cannot compile the function. The message names the line.
        """
        if INTERPRETED:

            def guarded(values: Ints, one: int, other: int) -> float:
                try:
                    return float(function(values, *(one, other)[:indexes], *data))
                except Exception:
                    return math.nan

            return Callback.interpreted(guarded)
        with compiler.lock, compiler.compiling():  # importing numba counts as compiling too
            from tabukit.engine.native.foreign.building import build

            return _Pointer()._point_to(*build(function, indexes, data))

    @plain
    def _point_to(self, address: int, words: list[int], owners: Any) -> Self:
        """Give the object a table of methods of its own.

        The table holds the `address` twice, for unchecked and checked callers, and then the `words`
        of the data. `owners` keeps alive whatever the table points to.
        """
        linker.link_to(self, np.array([address, address, *words], np.int64))
        vars(self).update(_slot=_Slot(address), _owners=owners)
        return self

    def __call__(self, values: Ints, one: int = 0, other: int = 0) -> float:
        array = np.ascontiguousarray(values, np.int64)
        # numba's owner, parent, size, item size, data, shape and strides.
        array_words = (0, 0, len(array), 8, array.ctypes.data, len(array), 8)
        result = ctypes.c_double(math.nan)
        exception = ctypes.c_void_p()
        pointers = ctypes.byref(result), ctypes.byref(exception), vars(self)["_native_address"]
        if vars(self)["_slot"](*pointers, *array_words, one, other) == faults.RAISED_IN_PYTHON:
            raise faults.error_of(faults.RAISED_IN_PYTHON, None, self)
        return result.value

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


@plain
class _Pointer(Callback):
    """The concrete class of callbacks. Its `call` runs only when compiling is turned off."""

    def call(self, values: Ints, one: int, other: int) -> float:
        return self(values, one, other)
