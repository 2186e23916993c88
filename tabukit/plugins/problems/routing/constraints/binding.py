"""Turns what a caller gave a constraint into one value for each place or each type of vehicle."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tabukit import InputError
from tabukit.plugins.problems.routing.constraints import spans
from tabukit.plugins.problems.routing.constraints.columns import Column, is_single
from tabukit.plugins.problems.routing.model.arguments.units import is_masked_array
from tabukit.tools import suggest

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def bound(column: Column, given: Any, problem: "RoutingProblem", origins: Sequence[int]) -> Any:
    """A column's checked values for a problem, from what the caller has `given`.

    `origins` has the position of each type of `problem.fleet` in the fleet as it was given. The two
    differ where a type names no depot, since it is then repeated for each.
    """
    if column.owner == "problem":
        return column.value(given)
    if is_masked_array(given):
        given = given.tolist()  # None where it is masked
    if column.kind == "spans" and spans.is_one_value(given):
        given = frozenset(column.value(given))
    if column.owner == "stop":
        return column.packed(_by_place(column, given, problem))
    return column.packed(_by_vehicle(column, given, problem, origins))


def _by_place(column: Column, given: Any, problem: "RoutingProblem") -> list[Any]:
    ids = problem.ids
    if is_single(given):
        values = [column.value(given)] * len(ids)
        for depot in problem.depots:
            values[depot] = column.default
        return values
    if (labeled := _labeled(column, given, ids, "stop's id")) is not None:
        return [column.value(labeled.get(id), id) for id in ids]
    listed = list(given)
    if len(listed) != len(ids):
        raise InputError(
            f"the {column.label} needs one value for each of {len(ids)} places, depots included, "
            f"not {len(listed)}. {_hint(column, 'id')}"
        )
    return [column.value(one, id) for one, id in zip(listed, ids)]


def _by_vehicle(
    column: Column, given: Any, problem: "RoutingProblem", origins: Sequence[int]
) -> list[Any]:
    names = [vehicle.name for vehicle in problem.fleet]
    if is_single(given):
        return [column.value(given)] * len(names)
    if (labeled := _labeled(column, given, names, "vehicle's name")) is not None:
        return [column.value(labeled.get(name), name) for name in names]
    listed = list(given)
    if len(listed) == origins[-1] + 1:
        listed = [listed[origin] for origin in origins]
    elif len(listed) != len(names):
        raise InputError(
            f"the {column.label} needs one value for each of {origins[-1] + 1} types of vehicle, "
            f"not {len(listed)}. {_hint(column, 'name')}"
        )
    return [column.value(one, name or "a vehicle") for one, name in zip(listed, names)]


def _labeled(column: Column, given: Any, known: Sequence[str], what: str) -> dict[str, Any] | None:
    """The values of a mapping or a series by label, or None if they are to be taken in order.

    The row numbers of a series count as labels only if all of them are `known`.
    """
    if not hasattr(given, "items"):
        return None
    blanks = given.isna().tolist() if hasattr(given, "isna") else [False] * len(given)
    labeled = {
        str(key): None if is_blank else one for (key, one), is_blank in zip(given.items(), blanks)
    }
    if len(labeled) < len(given):
        raise InputError(f"the {column.label} is given twice for one label")
    unknown = labeled.keys() - set(known)
    if unknown and hasattr(given, "isna") and list(given.index) == list(range(len(given))):
        return None
    for label in sorted(unknown):
        hint = suggest(label, filter(None, known))
        raise InputError(f"the {column.label} is given for {label!r}, which is no {what}. {hint}")
    return labeled


def _hint(column: Column, label: str) -> str:
    one = "a set of names" if column.kind == "names" else "a single value"
    return f"Or give a dict by {label}, or {one} for all."
