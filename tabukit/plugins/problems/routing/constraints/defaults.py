"""What a constraint does with a column by default: sum it up for reports, and draw examples."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit.plugins.problems.routing.constraints.columns import Column

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def summary_of(column: Column, values: list[Any], problem: "RoutingProblem") -> str:
    """The `values` that a route has in a column, in a few words. Empty if they are not worth it."""
    if column.kind == "spans":
        return ""
    if column.kind == "name":
        return " ".join(sorted(set(values) - {""}))
    if column.kind == "names":
        return " ".join(sorted({name for names in values for name in names or ()}))
    total = math.fsum(values)
    if total == math.inf or all(value == column.default for value in values):
        return ""
    if column.kind == "flag" and column.owner == "vehicle":
        return "yes" if total else "no"
    return problem.show_span(total) if column.holds == "duration" else f"{total:.10g}"


def random_value(column: Column, random: np.random.Generator) -> Any:
    """A value for a test.

    Vehicles get more than stops, as they usually hold the limit or supply.
    """
    is_supply = column.owner != "stop"
    if column.kind == "names":
        return {name for name in "abc" if random.random() < (0.8 if is_supply else 0.2)}
    if column.kind == "name":
        return "abc"[random.integers(3)]
    if column.kind == "spans":
        return [(opens, opens + 30) for opens in range(random.integers(20), 300, 50)]
    if column.kind == "flag":
        return random.random() < (0.6 if is_supply else 0.3)
    return random.integers(6, 12) if is_supply else random.integers(0, 5)
