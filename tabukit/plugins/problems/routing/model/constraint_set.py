"""Operations on all the constraints of a problem together."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from tabukit import BaseConstraint, InputError, Registry

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def bound(
    problem: "RoutingProblem", given: Any, origins: Sequence[int]
) -> tuple["Constraint", ...]:
    """The constraints that a caller gave, each bound to the problem: see `Constraint.bound`."""
    listed = list(given) if isinstance(given, Iterable) else [given]
    for constraint in listed:
        if not isinstance(constraint, BaseConstraint):
            raise InputError(
                f"{constraint!r} is not a constraint with its data, such as MaxStops(max_stops=10)"
            )
    return tuple(constraint.bound(problem, origins) for constraint in listed)


def implied(problem: "RoutingProblem") -> tuple["Constraint", ...]:
    """The constraints that the problem's loads, pins, structure and locks imply."""
    structure = problem.structure
    implies_any = (
        problem.loads
        or problem.pins
        or problem.locks.by_vehicle
        or structure.has_forced_waits
        or not structure.is_plain
    )
    if not implies_any:
        return ()
    # This is the model's only import from the packages that build on it. It must come late, since
    # a constraint's rule needs `Network`, which imports the model.
    from tabukit.plugins.problems.routing.constraints.implied.selection import implied_by

    return implied_by(problem)


def priced(problem: "RoutingProblem") -> list["Constraint"]:
    """The constraints whose rules the search prices, in its order: limits first, then costs."""
    needed = (
        constraint for constraint in problem.all_constraints if constraint.needs_rule(problem)
    )
    return sorted(needed, key=lambda constraint: constraint.is_cost)


def notes(problem: "RoutingProblem") -> list[str]:
    return [note for constraint in problem.constraints for note in constraint.notes(problem)]


def option_owners(problem: "RoutingProblem") -> dict[str, type["Constraint"]]:
    """By option, the class of constraint that has it, among those installed or in the problem."""
    classes: list[Any] = [*Registry.discover().items("constraint"), *map(type, problem.constraints)]
    return {option: cls for cls in classes if hasattr(cls, "rule") for option in cls.options()}


def with_option(
    problem: "RoutingProblem", owner: type["Constraint"], option: str, value: Any
) -> tuple["Constraint", ...]:
    """The problem's constraints with an option set. Its constraint is added if it is missing."""
    constraints = list(problem.constraints)
    if owner not in map(type, constraints):
        constraints.append(owner())
    position = [*map(type, constraints)].index(owner)
    changed = constraints[position].replace(**{option: value})
    constraints[position] = changed.bound(problem, range(len(problem.fleet)))
    constraints[position].validate(problem)
    return tuple(constraints)
