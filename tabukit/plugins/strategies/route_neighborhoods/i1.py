"""Solomon's insertion heuristic I1."""

import math
from typing import Literal

import attrs
import numpy as np

from tabukit import Construction, Ints, Search, inline, native, parameter
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network, Plan, RouteEvaluator

_FACTOR = attrs.validators.ge(0), attrs.validators.le(1e6)
_STEP = 500_000  # places looked at


@native
class I1(Construction):
    """Fill one route after another, each time with the customer whose best insertion saves the
    most over a route of its own (Solomon, 1987).

    The routes of a partial start are filled first. Customers that are left when the vehicles run
    out go where the penalties are least. Other parts can call `build_route`.
    """

    name = "i1"
    supports = ("routes",)

    seed: Literal["farthest", "deadline"] = parameter(
        "farthest",
        "the first customer of a route: the farthest one, or the one whose window closes first",
    )
    weight: float = parameter(
        1.0,
        "the detour's weight in the cost of an insertion; the next stop's delay has the rest",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )
    shape: float = parameter(1.0, "μ, the weight of the arc that a detour replaces", *_FACTOR)
    remoteness: float = parameter(
        1.0, "λ, the weight of a customer's distance from the depot", *_FACTOR
    )

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    feasibility: Feasibility
    unrouted: Unrouted
    by_deadline: bool
    candidates: Ints  # the first `count` may still fit in the route being filled
    count: int
    route: int = -1  # the route being filled
    begun: bool
    revisited: int  # how many routes have been looked at, in case the start has them in use

    def setup(self, search: Search) -> None:
        self.by_deadline = self.seed == "deadline"
        self.candidates = np.zeros(self.network.visits, np.int64)

    def step(self, search: Search) -> bool:
        if not self.begun:
            self.unrouted.gather()
            self.begun = True
        return self._work(_STEP)

    def _work(self, budget: int) -> bool:
        unrouted, plan = self.unrouted, self.plan
        while budget > 0:
            if self.count:
                budget -= self.count * (plan.size(self.route) + 1)
                self.grow()
            elif self.revisited < self.network.route_count():
                if plan.size(self.revisited):
                    self._list_candidates(self.revisited, unrouted.visits())
                self.revisited += 1
            else:
                unrouted.prune()
                budget -= 10 * unrouted.count
                if not self.open_route(unrouted.visits()):
                    unrouted.force(100)
                    return unrouted.count == 0
        return False

    def build_route(self, route: int, visits: Ints) -> int:
        """Fill one route of the plan by I1, without breaking a limit.

        Args:
            route: The route's number. It may have visits already. An empty route stays empty if no
                visit fits in it alone.
            visits: The visits to choose from. Those that are in the plan, or of another day, are
                passed over. Shape: (visits,).

        Returns:
            How many visits were inserted.
        """
        size = self.plan.size(route)
        self.evaluator.measure()
        self._list_candidates(route, visits)
        if size == 0:
            seed = -1
            start = self.network.start(route)
            for visit in self.candidates[: self.count]:
                if self._is_better_seed(visit, seed, start):
                    seed = visit if self.feasibility.insertion(visit, start) < math.inf else seed
            if seed >= 0:
                self.feasibility.insert(seed, start)
        while self.count:
            self.grow()
        return self.plan.size(route) - size

    def open_route(self, visits: Ints) -> bool:
        """Open a route with the best seed among some unrouted visits. `grow` then fills it.

        Returns False if no free vehicle can serve any of them.
        """
        seed = -1
        route = -1
        for visit in visits:
            if self._is_better_seed(visit, seed, -1):
                free = self.feasibility.vehicle_for(visit)
                if free >= 0:
                    seed = visit
                    route = free
        if seed >= 0:
            self.feasibility.insert(seed, self.network.start(route))
            self._list_candidates(route, visits)
        return seed >= 0

    def _is_better_seed(self, visit: int, seed: int, start: int) -> bool:
        """Whether `visit` beats `seed`. Distances are from `start`; for -1, the nearest depot."""
        network = self.network
        if seed < 0:
            return True
        if self.by_deadline:
            return network.latest[visit] < network.latest[seed]
        if start < 0:
            return network.reach[network.place[visit]] > network.reach[network.place[seed]]
        return network.distance(start, visit) > network.distance(start, seed)

    def _list_candidates(self, route: int, visits: Ints) -> None:
        self.route = route
        self.count = 0
        day = self.network.day[self.network.start(route)]
        for visit in visits:
            if self.plan.route_of[visit] < 0 and self.network.day[visit] == day:
                self.candidates[self.count] = visit
                self.count += 1

    def grow(self) -> None:
        """Add the best candidate to the route, and forget those that no longer fit."""
        network, route = self.network, self.route
        candidates = self.candidates[: self.count]
        self.count = 0
        depot_weight = self.remoteness * network.distance_cost[route]
        most = -math.inf
        chosen = -1
        place = -1
        for visit in candidates:
            if self.plan.route_of[visit] >= 0:
                continue
            price, after = self._best_place(visit)
            if after >= 0:
                self.candidates[self.count] = visit
                self.count += 1
                gain = depot_weight * network.distance(network.start(route), visit) - price
                if gain > most:
                    most = gain
                    chosen = visit
                    place = after
        if chosen >= 0:
            self.feasibility.insert(chosen, place)

    @inline
    def _best_place(self, visit: int) -> tuple[float, int]:
        """Solomon's least c1 for a visit in the route, and the node to follow; -1 if none fits."""
        network, plan, feasibility, route = self.network, self.plan, self.feasibility, self.route
        least = math.inf
        found = -1
        if not feasibility.has_room(route, network.demand[visit]):
            return least, found
        rate = network.distance_cost[route]
        relief = self.evaluator.relief(route)
        for after in feasibility.places(visit, route):
            before, now = feasibility.arrivals(visit, after)
            opens = network.earliest[plan.next[after]]
            rest = (1 - self.weight) * network.pace * (max(now, opens) - max(before, opens))
            rest = rate * (rest + self.weight * (1 - self.shape) * plan.gap[after])
            if rest + self.weight * (rate * plan.detour(visit, after) - relief) < least:
                cost = feasibility.insertion(visit, after)
                if cost < math.inf and rest + self.weight * cost < least:
                    least = rest + self.weight * cost
                    found = after
        return least, found
