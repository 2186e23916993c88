"""A user's function as the search calls it: compiled where that works, or else interpreted."""

import logging
import math
from collections.abc import Callable

import numpy as np

from tabukit import Ints, Native, PluginError, inline, native, tools
from tabukit.plugins.problems.generic.formula import Formula
from tabukit.tools import Callback

_warned: set[tuple[str, str]] = set()


@native
class Binding(Native):
    """Two ways to call one function. Where the quick one gives a result that cannot be right, the
    careful one has the last word: it runs in the interpreter, and raises an error that explains."""

    quick: Callback
    careful: Callback
    lowest: float  # a result under this is suspect, as is NaN
    highest: float  # and so is one over this
    argument: Ints  # the copy of a solution that the quick way is handed

    def of(self, values: Ints) -> float:
        """The function's value on a solution, which it gets no chance to change."""
        argument = self.argument
        for index in range(len(values)):
            argument[index] = values[index]
        result = self.quick.call(argument, 0, 0)
        changed = 0
        for index in range(len(values)):
            changed |= argument[index] ^ values[index]
        if changed == 0 and self.lowest <= result <= self.highest:
            return result
        return self.careful.call(values, 0, 0)

    @inline
    def of_move(self, values: Ints, one: int, other: int) -> float:
        """A delta's value. A copy of the solution would take longer than the delta itself."""
        result = self.quick.call(values, one, other)
        if self.lowest <= result <= self.highest:
            return result
        return self.careful.call(values, one, other)


def bind(
    formula: Formula,
    careful: Callable[[Ints, int, int], float],
    trial: tuple[Ints, int, int],
    limits: tuple[float, float],
) -> Binding:
    """Compile a formula, and try it on the arguments `trial` beside the interpreter.

    `careful` is the formula with all its checks. `limits` are those of the results to be trusted.
    """
    expected = formula(*trial)
    try:
        quick = Callback.compiled(formula.function, formula.indexes, formula.data)
        found = quick(trial[0].copy(), *trial[1:])
        if not math.isclose(found, expected, rel_tol=1e-5, abs_tol=1e-9):
            raise PluginError(
                f"compiled, it returns {found:.9g} where the interpreter returns {expected:.9g}. "
                "It may draw random numbers, pass 64 bits, or use a list as no array can be used."
            )
    except PluginError as error:
        _warn(formula, str(error))
        quick = Callback.interpreted(formula)
    return Binding(
        quick=quick,
        careful=Callback.interpreted(careful),
        lowest=limits[0],
        highest=limits[1],
        argument=np.zeros_like(trial[0]),
    )


def _warn(formula: Formula, reason: str) -> None:
    """Once for each function, however many searches are set up with it."""
    code = getattr(formula.function, "__code__", None)
    key = tools.content_digest(code), formula.name
    if key not in _warned:
        _warned.add(key)
        logging.getLogger("tabukit").warning(
            "The %s function %s runs in the interpreter, which is slow: %s",
            *(formula.role, formula.name, reason),
        )
