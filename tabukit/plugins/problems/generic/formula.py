"""A user's function as the interpreter runs it, with an error for each way that it can go wrong."""

import math
import traceback
from collections.abc import Callable
from numbers import Real
from typing import Any

import attrs
import numpy as np

from tabukit import InputError, Ints

_SHOWN = 20  # values of a solution in a message


@attrs.frozen(eq=False)
class Formula:
    """A function of a solution, of `indexes` numbers that describe a move, and of the data."""

    role: str  # "cost", "constraint" or "delta"
    function: Callable[..., Any]
    data: tuple[Any, ...]
    indexes: int = 0

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def __call__(self, values: Ints, one: int = 0, other: int = 0) -> float:
        """Its value, which may be infinite but is never NaN."""
        move = (one, other)[: self.indexes]
        argument = np.frombuffer(values.tobytes(), np.int64)  # nothing can make this writable
        try:
            value = self.function(argument, *move, *self.data)
        except Exception as error:
            raise self.error(_account(error), values, one, other) from error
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
        shown = ", ".join([*map(str, values[:_SHOWN]), *["..."] * (len(values) > _SHOWN)])
        move = "".join(f", {index}" for index in (one, other)[: self.indexes])
        return InputError(
            f"the {self.role} function {self.name}{place} {fault}. It was given [{shown}]{move}."
        )


def _account(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    line = f" on line {own[-1].lineno}" if own else ""
    if isinstance(error, ValueError) and "read-only" in str(error):
        return f"changes its argument{line}. It must work on a copy, such as .copy() makes"
    return f"raised {type(error).__name__}{line}: {str(error).rstrip('.')}"
