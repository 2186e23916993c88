"""Warnings about code that compiles, but is unlikely to do what its author means."""

from collections.abc import Iterator
from typing import Any

from numba import types
from numba.core import ir

_RANDOM_MODULES = ("random", "_random", "numpy.random")


def advice_on(state: Any, label: str) -> Iterator[tuple[Any, str]]:
    """Each doubtful place of a function that numba has typed, and a warning about it."""
    for block in state.func_ir.blocks.values():
        for statement in block.body:
            if text := _truncation(statement, state, label) or _unseeded_random(statement, state):
                yield statement.loc, text


def _truncation(statement: Any, state: Any, label: str) -> str | None:
    """A warning if the statement stores or returns a float as an int or a bool."""
    if isinstance(statement, ir.SetAttr):
        wanted = state.calltypes[statement].args[1]
        value = statement.value
        action = f"stored in {statement.attr}"
    elif isinstance(statement, ir.SetItem | ir.StaticSetItem):
        wanted = getattr(state.typemap[statement.target.name], "dtype", None)
        value = statement.value
        action = "stored in an array"
    elif isinstance(statement, ir.Assign) and getattr(statement.value, "op", "") == "cast":
        wanted = state.return_type
        value = statement.value.value
        action = f"returned by {label}"
    else:
        return None
    given = state.typemap[value.name]
    pairs = [(given.dtype if isinstance(given, types.Array) else given, wanted)]
    if isinstance(given, types.BaseTuple) and isinstance(wanted, types.BaseTuple):
        pairs = list(zip(given, wanted))
    for one, other in pairs:
        if isinstance(one, types.Float) and isinstance(other, types.Integer | types.Boolean):
            name = "int" if isinstance(other, types.Integer) else "bool"
            return (
                f"a float is {action} as {name}, which truncates it. "
                f"Declare it as float, or convert the value with {name}()"
            )
    return None


def _unseeded_random(statement: Any, state: Any) -> str | None:
    """A warning if the statement draws from Python's or NumPy's random generator."""
    if not isinstance(statement, ir.Assign) or getattr(statement.value, "op", "") != "call":
        return None
    function = getattr(state.typemap[statement.value.func.name], "typing_key", None)
    holder = getattr(function, "__self__", None)
    modules = (getattr(function, "__module__", None) or "", type(holder).__module__)
    if any(
        one == name or one.startswith(f"{name}.") for one in modules for name in _RANDOM_MODULES
    ):
        return (
            f"{getattr(function, '__name__', 'this call')}() draws from a generator that the seed "
            "does not reach, so runs cannot be repeated. Give the part a field `random: Random`, "
            "and call self.random.uniform() or self.random.below(n)"
        )
    return None
