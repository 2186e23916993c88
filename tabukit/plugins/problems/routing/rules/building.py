"""Makes a constraint's rule, and fills its fields with the constraint's data."""

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from tabukit import PluginError
from tabukit.plugins.problems.routing.rules.assignment import AssignmentRule
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.rules.terms import Term, spans_routes
from tabukit.plugins.problems.routing.search.network import Network

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint
    from tabukit.plugins.problems.routing.constraints.columns import Column


def rule_of(constraint: "Constraint", network: Network, search: Any) -> Rule | Term:
    """A constraint's rule, with its fields filled and its `setup` called.

    The check has no real search to pass, so `setup` may read only `search.problem`.
    """
    cls = getattr(constraint, "rule", None)
    if not (isinstance(cls, type) and issubclass(cls, Rule | Term)):
        raise PluginError(
            f"the constraint {constraint.name} must have a `rule`: a class under @native that "
            "derives from AssignmentRule, SegmentRule or Term"
        )
    rule: Rule | Term = cls(network=network)
    if constraint.is_cost and (isinstance(rule, AssignmentRule) or getattr(rule, "is_hard", False)):
        raise PluginError(
            f"the constraint {constraint.name} is a cost, so its rule cannot be hard or an "
            "AssignmentRule. Derive it from SegmentRule or Term."
        )
    if spans_routes(rule):
        raise PluginError(
            f"the rule of the constraint {constraint.name} has `combine`, but a constraint is "
            "about one route at a time. Add it to the recipe as a term."
        )
    for name, value in constraint.rule_fields(network).items():
        try:
            setattr(rule, name, value)
        except (TypeError, AttributeError) as error:
            raise PluginError(
                f"the constraint {constraint.name} cannot fill a field of its rule: {error}. "
                "Numbers come as Floats, flags as Bools, a name as Ints, and sets as a BoolMatrix."
            ) from None
    rule.setup(search)
    return rule


def scale_of(constraint: "Constraint", network: Network) -> float:
    """The constraint's scale, checked. At 0, the search would take it as met when it is broken."""
    scale = float(constraint.scale(network))
    if not 0 < scale < np.inf:
        raise PluginError(f"the scale of the constraint {constraint.name} is {scale}, not above 0")
    return scale


def columns_as_fields(constraint: "Constraint", network: Network) -> dict[str, Any]:
    """The columns that the rule has a field for. A node that is no customer gets the default."""
    fields = attrs.fields_dict(constraint.rule)
    wanted = {name: one for name, one in constraint.columns.items() if name in fields}
    positions = {word: position for position, word in enumerate(_vocabulary(constraint, wanted))}
    values = {}
    for name, column in wanted.items():
        given = getattr(constraint, name)
        if column.owner == "problem":
            values[name] = given
            continue
        listed = [*given, column.default]  # so that row -1 is the default
        if column.kind == "name":
            listed = [positions.get(word, -1) for word in listed]
        table = _membership(listed, positions) if column.kind == "names" else np.array(listed)
        rows = network.vehicle_type
        if column.owner == "stop":
            rows = network.place.copy()
            rows[network.first_station :] = -1
        values[name] = table[rows]
    return values


def _vocabulary(constraint: "Constraint", columns: dict[str, "Column"]) -> list[str]:
    """All the names that occur in these columns, sorted."""
    words: set[str] = set()
    for name, column in columns.items():
        if column.owner != "problem" and column.kind in ("name", "names"):
            for value in filter(None, getattr(constraint, name)):
                words.update([value] if column.kind == "name" else value)
    return sorted(words)


def _membership(sets: list[frozenset[str] | None], positions: dict[str, int]) -> np.ndarray:
    """Whether each set has each name. Shape: (sets, names)."""
    table = np.zeros((len(sets), len(positions)), bool)
    for row, names in enumerate(sets):
        table[row, [positions[word] for word in names or () if word in positions]] = True
    return table
