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
    """A user's function, with a fast and a checked way to call it.

    If the fast call returns a result that cannot be right, the checked call decides. That one runs
    in the interpreter, and raises an error that explains what went wrong.
    """

    fast: Callback
    checked: Callback
    lowest: float  # a fast result is trusted from `lowest` to `highest`; NaN never is
    highest: float
    argument: Ints  # the copy of a solution that the fast call is given

    def value_of(self, values: Ints) -> float:
        """The function's value for a solution. It gets a copy, so it cannot change `values`."""
        argument = self.argument
        for index in range(len(values)):
            argument[index] = values[index]
        result = self.fast.call(argument, 0, 0)
        changed = 0
        for index in range(len(values)):
            changed |= argument[index] ^ values[index]
        if changed == 0 and self.lowest <= result <= self.highest:
            return result
        return self.checked.call(values, 0, 0)

    @inline
    def delta_of_move(self, values: Ints, one: int, other: int) -> float:
        """A delta function's value for a move. It gets `values` itself, since making a copy would
        take longer than the delta."""
        result = self.fast.call(values, one, other)
        if self.lowest <= result <= self.highest:
            return result
        return self.checked.call(values, one, other)


def bind(
    formula: Formula,
    checked: Callable[[Ints, int, int], float],
    trial: tuple[Ints, int, int],
    limits: tuple[float, float],
) -> Binding:
    """Compile a formula, or fall back to the interpreter with a warning.

    Args:
        formula: The user's function.
        checked: The same function with all its checks, for results that cannot be trusted.
        trial: A solution and a move's two numbers. The compiled function must agree with the
            interpreter on them.
        limits: The lowest and the highest result to trust.
    """
    values, one, other = trial
    lowest, highest = limits
    expected = formula(values, one, other)
    try:
        fast = Callback.compiled(formula.function, formula.move_arguments, formula.data)
        found = fast(values.copy(), one, other)
        if not math.isclose(found, expected, rel_tol=1e-5, abs_tol=1e-9):
            raise PluginError(
                f"compiled, it returns {found:.9g} where the interpreter returns {expected:.9g}. "
                "It may draw random numbers, pass 64 bits, or use a list as no array can be used."
            )
    except PluginError as error:
        _warn(formula, str(error))
        fast = Callback.interpreted(formula)
    return Binding(
        fast=fast,
        checked=Callback.interpreted(checked),
        lowest=lowest,
        highest=highest,
        argument=np.zeros_like(values),
    )


def _warn(formula: Formula, reason: str) -> None:
    """Warn that a function is interpreted, but only once, however many searches use it."""
    code = getattr(formula.function, "__code__", None)
    key = tools.content_digest(code), formula.name
    if key not in _warned:
        _warned.add(key)
        logging.getLogger("tabukit").warning(
            "The %s function %s runs in the interpreter, which is slow: %s",
            *(formula.role, formula.name, reason),
        )
