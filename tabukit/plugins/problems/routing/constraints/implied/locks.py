"""What a problem's locks imply: who may serve whom, and how routes begin."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tabukit import BoolMatrix, Bools, IntMatrix, Ints, inline, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model.locks import has_depot_goods, vehicle_name
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route, named
from tabukit.plugins.problems.routing.rules.assignment import AssignmentRule
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.search.network import Network


@native
class CarriersRule(AssignmentRule):
    allowed: BoolMatrix  # by place and type of vehicle

    @inline
    def admits(self, route: int, visit: int) -> bool:
        return self.allowed[self.network.place[visit], self.network.vehicle_type[route]]


class Carriers(Constraint):
    """Goods stay with the vehicle that has them, and one that has left takes on no others."""

    rule = CarriersRule

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        for place in route.customers(problem):
            if reason := self.obstacle(problem, route.vehicle_type or 0, place):
                yield f"may not serve {problem.ids[place]}, because {reason}"

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        return problem.locks.obstacle(problem, vehicle, place)

    def rule_fields(self, network: Network) -> dict[str, Any]:
        problem, locks = network.problem, network.problem.locks
        allowed = np.ones((network.places, len(problem.fleet)), bool)
        at_depot = _goods_at_depot(problem)
        for lock in locks.started:
            if lock.only_loaded_goods and not problem.structure.reloads(lock.vehicle):
                allowed[at_depot, lock.vehicle] = False
        for place, vehicle in locks.on_board.items():
            allowed[place] = np.arange(len(problem.fleet)) == vehicle
        for lock in locks.by_vehicle.values():
            allowed[list(problem.customers), lock.vehicle] &= not lock.finished
        for place, vehicle in locks.done.items():
            allowed[place] = np.arange(len(problem.fleet)) == vehicle
        return {"allowed": allowed}


@native
class LockedStartRule(Rule):
    """The amount is the number of visits that are out of place: in a locked beginning, or on the
    wrong side of a reload that follows it."""

    is_hard = True

    beginnings: IntMatrix  # by type of vehicle, the places that its route begins with
    # By node.
    done: Bools
    on_board: Bools  # whether its goods are on a vehicle that has left
    at_depot: Bools  # whether its goods have yet to be loaded
    # By route, the fields of its vehicle's `Lock`.
    only_loaded_goods: Bools
    finished: Bools

    def measure(self, route: int, stops: Ints) -> float:
        network = self.network
        count = network.locked[route]
        amount = max(0, count - len(stops))
        reloaded = False
        for index in range(len(stops)):
            visit = stops[index]
            if index < count:
                amount += (
                    network.place[visit] != self.beginnings[network.vehicle_type[route], index]
                )
            else:
                reloaded |= network.ends_trip[visit]
                amount += self._is_misplaced(route, visit, reloaded)
        return amount

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        network = self.network
        if self.reader.plan.is_locked(self.reader.next[after]):
            return math.inf
        if network.first_station < network.visits and network.locked[route]:
            return self.measure(route, self.reader.sketched(route, visit, after))
        return math.inf if self._is_misplaced(route, visit, False) else before

    @inline
    def _is_misplaced(self, route: int, visit: int, reloaded: bool) -> bool:
        """Whether a visit may not follow the locked beginning, before or after a reload."""
        if self.done[visit] or self.finished[route]:
            return True
        if reloaded:
            return self.on_board[visit]
        return self.only_loaded_goods[route] and self.at_depot[visit]


class LockedStart(Constraint):
    """A route begins with what its vehicle has done. It delivers the goods on board before it
    reloads, and others afterwards."""

    rule = LockedStartRule

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        vehicle = route.vehicle_type or 0
        places = route.places(problem)
        if not (count := problem.locks.locked_count(vehicle)):
            return
        done = problem.locks.by_vehicle[vehicle].places
        if tuple(places[:count]) != done:
            ids = named([problem.ids[place] for place in done])
            yield f"must begin with {ids}, which {vehicle_name(problem, vehicle)} has done"
        else:
            yield from (why for _, why in problem.locks.misplaced(problem, vehicle, places[count:]))

    def rule_fields(self, network: Network) -> dict[str, Any]:
        problem, locks = network.problem, network.problem.locks
        beginnings = np.full((len(problem.fleet), network.locked.max()), -1)
        only_loaded_goods, finished = np.zeros((2, len(problem.fleet)), bool)
        for lock in locks.started:
            beginnings[lock.vehicle, : len(lock.places)] = lock.places
            only_loaded_goods[lock.vehicle] = lock.only_loaded_goods
            finished[lock.vehicle] = lock.finished
        away = [place for place, vehicle in locks.on_board.items() if locks.locked_count(vehicle)]
        return {
            "beginnings": beginnings,
            "done": np.isin(network.place, list(locks.done)),
            "on_board": np.isin(network.place, away),
            "at_depot": np.isin(network.place, _goods_at_depot(problem)),
            "only_loaded_goods": only_loaded_goods[network.vehicle_type],
            "finished": finished[network.vehicle_type],
        }

    def scale(self, network: Network) -> float:
        return 10 * network.typical_trip()


def _goods_at_depot(problem: RoutingProblem) -> list[int]:
    """The customers whose goods no vehicle has loaded yet."""
    away = {*problem.locks.done, *problem.locks.on_board}
    return [one for one in problem.customers if one not in away and has_depot_goods(problem, one)]
