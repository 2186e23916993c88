"""The constraints of a problem, taken together."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from tabukit import BaseConstraint, InputError, Registry
from tabukit.plugins.problems.routing.model.fleet import VehicleType

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def bound(
    problem: "RoutingProblem", given: Any, origins: Sequence[int]
) -> tuple["Constraint", ...]:
    """The constraints that a caller gave, as the problem holds them."""
    listed = list(given) if isinstance(given, Iterable) else [given]
    for one in listed:
        if not isinstance(one, BaseConstraint):
            raise InputError(
                f"{one!r} is not a constraint with its data, such as MaxStops(max_stops=10)"
            )
    return tuple(one.bound(problem, origins) for one in listed)


def implied(problem: "RoutingProblem") -> tuple["Constraint", ...]:
    """Those that `loads` and `pins` stand for, and those that the problem's structure needs."""
    structure = problem.structure
    locks = problem.locks
    has_rules = problem.loads or problem.pins or structure.has_forced_waits or locks.by_vehicle
    if structure.is_plain and not has_rules:
        return ()
    # A constraint's rule needs the search's view of a problem, so these import this package.
    from tabukit.plugins.problems.routing.constraints.implied.cargo import Cargo
    from tabukit.plugins.problems.routing.constraints.implied.further_load import FurtherLoad
    from tabukit.plugins.problems.routing.constraints.implied.holding import Holding
    from tabukit.plugins.problems.routing.constraints.implied.locks import Carriers, LockedStart
    from tabukit.plugins.problems.routing.constraints.implied.pair_order import PairOrder
    from tabukit.plugins.problems.routing.constraints.implied.pins import Pins
    from tabukit.plugins.problems.routing.constraints.implied.station_use import StationUse

    loads: list[Constraint] = [
        Cargo.of(name) if name in structure.returned else FurtherLoad.of(problem, name)
        for name in problem.loads
    ]
    if structure.has_pairs_or_trips:
        loads = [Cargo.of(name) for name in ("", *problem.loads)]
    return (
        *[PairOrder()] * bool(structure.pairs),
        *[LockedStart()] * bool(locks.started),
        *[Carriers()] * bool(locks.by_vehicle),
        *loads,
        *[Pins()] * bool(problem.pins),
        *[StationUse()] * bool(structure.stations),
        *[Holding()] * (structure.has_forced_waits and not problem.clock_rules.in_force),
    )


def priced(problem: "RoutingProblem") -> list["Constraint"]:
    """Those whose rules the search prices, in its order: the limits, and then the costs."""
    needed = (one for one in problem.all_constraints if one.needs_rule(problem))
    return sorted(needed, key=lambda one: one.is_cost)


def notes(problem: "RoutingProblem") -> list[str]:
    return [note for constraint in problem.constraints for note in constraint.notes(problem)]


def option_owners(problem: "RoutingProblem") -> dict[str, type["Constraint"]]:
    """By option, the class of constraint that has it: the problem's own, or an installed one."""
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


def positions_in_fleet(problem: "RoutingProblem", fleet: Sequence[VehicleType]) -> list[int]:
    """Which of the problem's types each of these is, whatever its count."""
    uncounted = [attrs.evolve(one, count=None) for one in problem.fleet]
    positions = []
    for vehicle in fleet:
        found = [index for index, one in enumerate(problem.fleet) if one is vehicle]
        wanted = attrs.evolve(vehicle, count=None)
        found = found or [index for index, one in enumerate(uncounted) if one == wanted]
        if len(found) != 1:
            raise InputError(
                "the problem's constraints have data for each type of vehicle, so a subset needs "
                "`vehicles`: the position of each of its types in the whole fleet"
            )
        positions += found
    return positions
