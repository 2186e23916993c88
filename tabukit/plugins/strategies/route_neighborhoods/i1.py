import math
from typing import Literal

import attrs
import numpy as np

from tabukit import Construction, Ints, Search, inline, native, parameter
from tabukit.plugins.strategies.route_neighborhoods.fitting import Fitting
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network, Plan, RouteEvaluator

_FACTOR = attrs.validators.ge(0), attrs.validators.le(1e6)
_STEP = 500_000  # places looked at


@native
class I1(Construction):
    """Fill one route after another, each time with the customer that gains most over a trip of
    its own (Solomon, 1987).

    The routes of a partial start are filled first. Customers that are left when the vehicles run
    out go where the penalties are least. Other parts can call `build_route`.
    """

    name = "i1"
    supports = ("routes",)

    seed: Literal["farthest", "deadline"] = parameter(
        "farthest", "who opens a route: the farthest customer, or the one whose window closes first"
    )
    weight: float = parameter(
        1.0,
        "the share of the detour in the price of a place; the rest is the next stop's delay",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )
    shape: float = parameter(1.0, "μ, the weight of the arc that a detour replaces", *_FACTOR)
    remoteness: float = parameter(1.0, "λ, the weight of the way from the depot", *_FACTOR)

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    fitting: Fitting
    unrouted: Unrouted
    by_deadline: bool
    candidates: Ints  # the first `count` may still fit in the route being filled
    count: int
    route: int = -1
    begun: bool
    revisited: int  # routes, in case the start has them in use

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
                    self._take_up(self.revisited, unrouted.visits())
                self.revisited += 1
            else:
                unrouted.prune()
                budget -= 10 * unrouted.count
                if not self.open_route(unrouted.visits()):
                    unrouted.force(100)
                    return unrouted.count == 0
        return False

    def build_route(self, route: int, visits: Ints) -> int:
        """Fill a route from those of the visits that are not in the plan, and count the ones that
        it takes. It breaks no limit, so an empty route stays empty if none fits alone."""
        size = self.plan.size(route)
        self.evaluator.measure()
        self._take_up(route, visits)
        if size == 0:
            seed, start = -1, self.network.start(route)
            for visit in self.candidates[: self.count]:
                if self._outranks(visit, seed, start):
                    seed = visit if self.fitting.insertion(visit, start) < math.inf else seed
            if seed >= 0:
                self.fitting.insert(seed, start)
        while self.count:
            self.grow()
        return self.plan.size(route) - size

    def open_route(self, visits: Ints) -> bool:
        """Give the seed among some unrouted visits a vehicle, if one is free. `grow` fills it."""
        seed, route = -1, -1
        for visit in visits:
            if self._outranks(visit, seed, -1):
                free = self.fitting.vehicle_for(visit)
                if free >= 0:
                    seed, route = visit, free
        if seed >= 0:
            self.fitting.insert(seed, self.network.start(route))
            self._take_up(route, visits)
        return seed >= 0

    def _outranks(self, visit: int, seed: int, start: int) -> bool:
        """Whether a visit is the better seed, from a start node or else from the nearest depot."""
        network = self.network
        if seed < 0:
            return True
        if self.by_deadline:
            return network.latest[visit] < network.latest[seed]
        if start < 0:
            return network.reach[network.place[visit]] > network.reach[network.place[seed]]
        return network.distance(start, visit) > network.distance(start, seed)

    def _take_up(self, route: int, visits: Ints) -> None:
        self.route, self.count, day = route, 0, self.network.day[self.network.start(route)]
        for visit in visits:
            if self.plan.route_of[visit] < 0 and self.network.day[visit] == day:
                self.candidates[self.count] = visit
                self.count += 1

    def grow(self) -> None:
        """Add the best candidate to the route, and forget those that no longer fit."""
        network, route = self.network, self.route
        candidates = self.candidates[: self.count]
        self.count = 0
        pull = self.remoteness * network.distance_cost[route]
        most, chosen, place = -math.inf, -1, -1
        for visit in candidates:
            if self.plan.route_of[visit] >= 0:
                continue
            price, after = self._best_place(visit)
            if after >= 0:
                self.candidates[self.count] = visit
                self.count += 1
                gain = pull * network.distance(network.start(route), visit) - price
                if gain > most:
                    most, chosen, place = gain, visit, after
        if chosen >= 0:
            self.fitting.insert(chosen, place)

    @inline
    def _best_place(self, visit: int) -> tuple[float, int]:
        network, plan, fitting, route = self.network, self.plan, self.fitting, self.route
        least, found = math.inf, -1
        if not fitting.has_room(route, network.demand[visit]):
            return least, found
        rate = network.distance_cost[route]
        relief = self.evaluator.relief(route)
        for after in fitting.places(visit, route):
            before, now = fitting.arrivals(visit, after)
            opens = network.earliest[plan.next[after]]
            rest = (1 - self.weight) * network.pace * (max(now, opens) - max(before, opens))
            rest = rate * (rest + self.weight * (1 - self.shape) * plan.gap[after])
            if rest + self.weight * (rate * plan.detour(visit, after) - relief) < least:
                cost = fitting.insertion(visit, after)
                if cost < math.inf and rest + self.weight * cost < least:
                    least, found = rest + self.weight * cost, after
        return least, found
