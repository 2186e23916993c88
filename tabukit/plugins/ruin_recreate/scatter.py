"""Puts a customer back at random, where no greedy insertion would."""

import math

from tabukit import Random, Shared, native
from tabukit.routing import Network, Plan, Requests, Sketch, Waiting


@native
class Scatter(Shared):
    """Greedy steps alone never reach some plans, and in a tiny problem the best may be one."""

    network: Network
    plan: Plan
    sketch: Sketch
    waiting: Waiting
    requests: Requests
    random: Random

    def place(self, customer: int) -> bool:
        """Give a waiting customer random days and routes. Returns False if it stays out, as an
        optional one sometimes does."""
        network, random = self.network, self.random
        if self.waiting.prize(customer) < math.inf and random.below(3) == 0:
            return False
        if self.requests.needed:
            route = self._route(customer)
            return route >= 0 and self.requests.placement.place_in(customer, route)
        kept = self.waiting.kept_days(customer)
        chosen = fitting = 0
        for pattern in network.patterns(customer):
            if pattern & kept == kept:
                fitting += 1
                chosen = pattern if random.below(fitting) == 0 else chosen
        for day in range(network.days):
            is_missing = (chosen & ~kept) >> day & 1
            if is_missing and len(self.plan.routes_for(network.visit(customer, day))) == 0:
                return False
        for day in range(network.days):
            if (chosen & ~kept) >> day & 1:
                self._insert(network.visit(customer, day))
        return chosen != 0

    def _route(self, visit: int) -> int:
        routes = self.plan.routes_for(visit)
        if len(routes) == 0:
            return -1
        route = routes[self.random.below(len(routes))]
        for _ in range(3):
            if self.sketch.base_price(visit, route) == math.inf:
                route = routes[self.random.below(len(routes))]
        return route

    def _insert(self, visit: int) -> None:
        sketch, route = self.sketch, self._route(visit)
        after = sketch.best_place(visit, route, math.inf)[1] if self.random.below(2) else -1
        if after < 0:
            after = self.network.start(route)
            for _ in range(self.random.below(sketch.size[route] + 1)):
                after = sketch.next[after]
        sketch.insert(visit, after)
