"""A user's function as the interpreter runs it, with an error for each way that it can go wrong."""

import math
import traceback
from collections.abc import Callable
from numbers import Real
from typing import Any

import attrs
import numpy as np

from tabukit import InputError, Ints

_MAX_VALUES_SHOWN = 20  # values of a solution in a message


@attrs.frozen(eq=False)
class Formula:
    """A user's function with its data. It is called as `function(values, *move, *data)`."""

    role: str  # "cost", "constraint" or "delta"
    function: Callable[..., Any]
    data: tuple[Any, ...]
    move_arguments: int = 0  # how many numbers describe a move: 0 unless this is a delta

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def __call__(self, values: Ints, one: int = 0, other: int = 0) -> float:
        """The function's value, which may be infinite but is never NaN."""
        move = (one, other)[: self.move_arguments]
        argument = np.frombuffer(values.tobytes(), np.int64)  # nothing can make this writable
        try:
            value = self.function(argument, *move, *self.data)
        except Exception as error:
            raise self.error(_describe_failure(error), values, one, other) from error
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if not isinstance(value, Real | np.bool_):
            given = "None" if value is None else f"a {type(value).__name__}"
            raise self.error(f"must return one number, and returned {given}", values, one, other)
        try:
            number = float(value)
        except OverflowError:
            raise self.error("returned a number past 1e308", values, one, other) from None
        if math.isnan(number):
            raise self.error("returned NaN", values, one, other)
        if self.role == "constraint" and number < 0:
            fault = f"must return a violation of zero or more, and returned {number:g}"
            raise self.error(fault, values, one, other)
        return number

    def error(self, fault: str, values: Ints, one: int = 0, other: int = 0) -> InputError:
        """An error that names the function, its fault and the arguments that show it."""
        code = getattr(getattr(self.function, "py_func", self.function), "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        shown = ", ".join(
            [*map(str, values[:_MAX_VALUES_SHOWN]), *["..."] * (len(values) > _MAX_VALUES_SHOWN)]
        )
        move = "".join(f", {index}" for index in (one, other)[: self.move_arguments])
        return InputError(
            f"the {self.role} function {self.name}{place} {fault}. It was given [{shown}]{move}."
        )


def _describe_failure(error: Exception) -> str:
    """What a user's function did wrong, and on which line of its own file."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    line = f" on line {own[-1].lineno}" if own else ""
    if isinstance(error, ValueError) and "read-only" in str(error):
        return f"changes its argument{line}. It must work on a copy, such as .copy() makes"
    return f"raised {type(error).__name__}{line}: {str(error).rstrip('.')}"
