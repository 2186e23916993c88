"""Good routes that a search has passed through."""

import math

import numpy as np

from tabukit import Floats, Intensification, IntMatrix, Ints, Search, native
from tabukit.routing import Network, Plan, RouteEvaluator

_SLOTS = 1 << 15


@native
class Pool(Intensification):
    """Notes the routes of good plans, and then lets the recipe's own intensification work.

    A set of customers hashes to one slot. The slot keeps the set from the best plan, in its
    cheapest order.
    """

    inner: Intensification
    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    slack: float  # how far above the best plan a good one may be, as a share
    seen_at: int  # the plan's clock
    codes: Ints  # a random number for each visit, and for each group of routes

    keys: Ints
    groups: Ints
    sizes: Ints
    stops: IntMatrix
    costs: Floats
    merits: Floats  # the value of the best plan that the route was in

    def setup(self, search: Search) -> None:
        count = self.network.visits + len(self.plan.group_used)
        self.codes = np.random.default_rng(0).integers(0, 1 << 62, count)
        self.keys, self.groups, self.sizes = np.zeros((3, _SLOTS), np.int64)
        self.stops = np.zeros((_SLOTS, min(self.network.places, 80)), np.int64)
        self.costs = np.zeros(_SLOTS)
        self.merits = np.full(_SLOTS, math.inf)

    def step(self) -> bool:
        state = self.state
        if self.seen_at != self.plan.clock and state.cost < state.best_cost * (1 + self.slack):
            self.collect(self.seen_at)
        return self.inner.step()

    def collect(self, since: int) -> None:
        plan, merit = self.plan, self.state.value()
        for route in plan.changed_since(since):
            if 0 < plan.size(route) <= self.stops.shape[1] and not self.evaluator.is_broken(route):
                self._note(route, merit)
        self.seen_at = plan.clock

    def _note(self, route: int, merit: float) -> None:
        network = self.network
        plan = self.plan
        cost = self.evaluator.cost_of(route)
        key = self.codes[network.visits + network.group[route]]
        visit = plan.first(route)
        while network.is_visit(visit):
            key ^= self.codes[visit] if network.is_customer(visit) else 0
            visit = plan.next[visit]
        slot = key % _SLOTS
        known = self.keys[slot] == key
        if cost < self.costs[slot] if known else merit < self.merits[slot]:
            self.keys[slot], self.costs[slot], visit = key, cost, plan.first(route)
            self.groups[slot], self.sizes[slot] = network.group[route], plan.size(route)
            for index in range(plan.size(route)):
                self.stops[slot, index], visit = visit, plan.next[visit]
        self.merits[slot] = min(merit, self.merits[slot])
