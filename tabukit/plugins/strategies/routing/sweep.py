import math
from typing import cast

import numpy as np

from tabukit import Construction, IntMatrix, Ints, Random, Search, native, plain
from tabukit.routing import (
    DURATION,
    LOAD,
    Draft,
    Insertions,
    Network,
    Plan,
    RouteEvaluator,
    RoutingProblem,
)


@native
class Sweep(Construction):
    """Fill one route after another with customers in order of their angle around the nearest
    depot, on random visit patterns (Cordeau, Laporte and Mercier, 2001).

    The last vehicle takes whatever is left. A partial start is completed by cheapest insertion.
    """

    supports = ("routes",)

    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator
    insertions: Insertions
    random: Random
    order: Ints
    home: Ints  # by customer, an index into `depots`
    depots: Ints
    filling: IntMatrix  # by day and depot, the route being filled
    done: int
    repairing: bool

    def setup(self, search: Search) -> None:
        problem, network = cast(RoutingProblem, search.problem), self.network
        self.depots = np.unique(network.place[network.visits :: 2])
        self.home = problem.distance_table(self.depots, range(network.places)).argmin(axis=0)
        self.filling = np.full((network.days, len(self.depots)), -1)
        self.order = network.customers[np.isinf(network.prize[network.customers])]

    def step(self, search: Search) -> bool:
        if self.done == 0:
            self.evaluator.measure()
            self.repairing = self.plan.used > 0
            self._sort()
        return self._place(200)

    @plain
    def _sort(self) -> None:
        """Without coordinates every angle is zero, and the order is the input's."""
        x, y, centers = self.network.x, self.network.y, self.depots[self.home[self.order]]
        angles = np.arctan2(y[self.order] - y[centers], x[self.order] - x[centers])
        order = self.order[np.argsort(angles, kind="stable")]
        self.order[:] = np.roll(order, self.random.below(max(1, len(order))))

    def _place(self, count: int) -> bool:
        network = self.network
        for customer in self.order[self.done : self.done + count]:
            if self.repairing:
                if self.plan.absent_index[customer] >= 0:
                    self.insertions.serve(customer)
                continue
            patterns = network.patterns(customer)
            pattern = patterns[self.random.below(len(patterns))]
            for day in range(network.days):
                if pattern >> day & 1:
                    self._add(network.visit(customer, day), day, self.home[customer])
        self.done += count
        return self.done >= len(self.order)

    def _add(self, visit: int, day: int, home: int) -> None:
        route = self.filling[day, home]
        if route < 0 or not self._draft_fits(visit, route):
            fresh = self._empty_route(visit, self.depots[home])
            route = self.filling[day, home] = fresh if fresh >= 0 else route
            if route < 0:
                self.insertions.place(visit)
                return
            self._draft_fits(visit, route)
        self.evaluator.make()

    def _empty_route(self, visit: int, depot: int) -> int:
        """The largest vehicle that is still free at a depot, or -1."""
        network, found = self.network, -1
        for route in self.plan.routes_on(network.day[visit]):
            free = self.plan.size(route) == 0 and network.place[network.start(route)] == depot
            if free and (found < 0 or network.capacity[route] > network.capacity[found]):
                found = route
        return found

    def _draft_fits(self, visit: int, route: int) -> bool:
        """Draft the least detour that keeps the windows in order. Do load and duration allow it?"""
        network, plan, earliest = self.network, self.plan, self.network.earliest
        least, best, after = math.inf, plan.last(route), network.start(route)
        while after != network.end(route):
            following = plan.next[after]
            opens_next = earliest[following] if network.is_visit(following) else math.inf
            if (
                earliest[after] <= earliest[visit] <= opens_next
                and plan.detour(visit, after) < least
            ):
                least, best = plan.detour(visit, after), after
            after = following
        self.draft.begin(visit)
        self.draft.put_in(visit, best)
        self.evaluator.price()
        violations = self.evaluator.change.violations
        return violations[LOAD] <= 0 and violations[DURATION] <= 0
