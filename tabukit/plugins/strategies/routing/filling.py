"""The base of constructions that fill one route after another."""

import math
from typing import cast

import numpy as np

from tabukit import Construction, IntMatrix, Ints, Random, Search, native, plain
from tabukit.plugins.strategies.routing.skipping import settle
from tabukit.routing import (
    Draft,
    Insertions,
    Network,
    Plan,
    RouteEvaluator,
    RoutingProblem,
)

_STEP = 200  # customers placed in one step


@native
class Filling(Construction):
    """Take the customers by their angle around the nearest depot, on random visit patterns, and
    add each to the end of a route until that would break a limit.

    The last vehicle takes whatever is left. A partial start is completed by cheapest insertion.
    """

    supports = ("routes",)

    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator
    insertions: Insertions
    random: Random
    order: Ints  # the required customers, in the order in which they are placed
    home: Ints  # by place, its nearest depot, as an index into `depots`
    depots: Ints
    filling: IntMatrix  # by day and depot, the route being filled; -1 before the first
    done: int  # how many customers of `order` have been placed
    begun: bool
    completing: bool  # whether the run was given a start, which is only completed

    def setup(self, search: Search) -> None:
        problem = cast(RoutingProblem, search.problem)
        network = self.network
        self.depots = np.unique(network.place[network.visits :: 2])
        self.home = problem.distance_table(self.depots, range(network.places)).argmin(axis=0)
        self.filling = np.full((network.days, len(self.depots)), -1)
        self.order = network.customers[np.isinf(problem.prizes[network.customers])]

    def step(self, search: Search) -> bool:
        if not self.begun:
            self.evaluator.measure()
            self.begun = True
            self.completing = self.plan.used > 0
            self._sort()
        is_ordered = self.completing or self._arrange()
        return is_ordered and self._place(_STEP) and settle(self.insertions)

    @plain
    def _sort(self) -> None:
        """Sort `order` by angle, from a random customer on. Without coordinates, angles are 0."""
        x = self.network.x
        y = self.network.y
        centers = self.depots[self.home[self.order]]
        angles = np.arctan2(y[self.order] - y[centers], x[self.order] - x[centers])
        order = self.order[np.argsort(angles, kind="stable")]
        self.order[:] = np.roll(order, self.random.below(max(1, len(order))))

    def _arrange(self) -> bool:
        """Do a bounded piece of the work of changing `order`. Returns True once it is final."""
        return True

    def _place(self, count: int) -> bool:
        """Place the next `count` customers. Returns True once all are placed."""
        network = self.network
        for customer in self.order[self.done : self.done + count]:
            if self.completing:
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
        """Add a visit to the route being filled at its depot, or begin a new route with it."""
        route = self.filling[day, home]
        rules = self.evaluator.rules
        if route >= 0 and not rules.admits(route, visit):
            self.insertions.place(visit)
            return
        if route < 0 or not self._draft_fits(visit, route) or rules.breaks_constraint():
            fresh = self._empty_route(visit, self.depots[home])
            if fresh < 0 and self.network.is_skippable(self.network.place[visit]):
                return  # `settle` looks for another place
            route = self.filling[day, home] = fresh if fresh >= 0 else route
            if route < 0:
                self.insertions.place(visit)
                return
            self._draft_fits(visit, route)
            if rules.breaks_constraint():
                self.insertions.place(visit)
                return
        self.evaluator.make()

    def _empty_route(self, visit: int, depot: int) -> int:
        """The largest vehicle that admits a visit and is still free at a depot, or -1."""
        network = self.network
        found = -1
        for route in self.plan.routes_on(network.day[visit]):
            free = self.plan.size(route) == 0 and network.place[network.start(route)] == depot
            free = free and self.evaluator.rules.admits(route, visit)
            if free and (found < 0 or network.capacity[route] > network.capacity[found]):
                found = route
        return found

    def _draft_fits(self, visit: int, route: int) -> bool:
        """Draft the visit into the route, and return whether it may go there."""
        self.draft.begin(visit)
        self.draft.put_in(visit, self.plan.last(route))
        self.evaluator.price_routes(math.inf)
        return max(self.evaluator.change.violations) <= 0
