"""Decides which of the implied constraints a problem has."""

from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.constraints.implied.cargo import Cargo
from tabukit.plugins.problems.routing.constraints.implied.further_load import FurtherLoad
from tabukit.plugins.problems.routing.constraints.implied.holding import Holding
from tabukit.plugins.problems.routing.constraints.implied.locks import Carriers, LockedStart
from tabukit.plugins.problems.routing.constraints.implied.pair_order import PairOrder
from tabukit.plugins.problems.routing.constraints.implied.pins import Pins
from tabukit.plugins.problems.routing.constraints.implied.station_use import StationUse
from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def implied_by(problem: RoutingProblem) -> tuple[Constraint, ...]:
    """The constraints that the problem's data imply, in the order in which they are priced."""
    structure, locks = problem.structure, problem.locks
    loads: list[Constraint] = [
        Cargo.of(name) if name in structure.returned else FurtherLoad.of(problem, name)
        for name in problem.loads
    ]
    if structure.has_pairs_or_trips:
        loads = [Cargo.of(name) for name in ("", *problem.loads)]
    # Under clock rules, the timing makes the forced waits itself.
    needs_holding = structure.has_forced_waits and not problem.clock_rules.in_force
    return (
        *[PairOrder()] * bool(structure.pairs),
        *[LockedStart()] * bool(locks.started),
        *[Carriers()] * bool(locks.by_vehicle),
        *loads,
        *[Pins()] * bool(problem.pins),
        *[StationUse()] * bool(structure.stations),
        *[Holding()] * needs_holding,
    )
