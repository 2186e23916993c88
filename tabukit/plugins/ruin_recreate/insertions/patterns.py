"""The base of insertions that find a place for one visit at a time."""

import math
from abc import abstractmethod

import numpy as np

from tabukit import Floats, Ints, Search, inline, native
from tabukit.routing import Insertion


@native
class VisitInsertion(Insertion):
    """A subclass writes `cheapest`. This puts its answers together into a pattern of days."""

    prices: Floats  # by day, of the customer that was last asked about
    places: Ints  # by day, the node to put its visit after; -1 if there is none

    def setup(self, search: Search) -> None:
        self.prices = np.zeros(self.network.days)
        self.places = np.zeros(self.network.days, np.int64)

    @abstractmethod
    def cheapest(self, visit: int, bar: float) -> tuple[float, int]:
        """The price of the best place under a bar and the node before it, or the bar and -1."""

    @inline
    def cheapest_pattern(self, customer: int, bar: float) -> tuple[float, int]:
        """The least price of completing a waiting customer's visits, and the pattern of days that
        has it; or the bar and 0."""
        network = self.network
        kept = self.waiting.kept_days(customer)
        chosen = 0
        known = 0  # the days that have been priced
        for pattern in network.patterns(customer):
            total = 0.0 if pattern & kept == kept else math.inf
            for day in range(network.days):
                if (total < bar or total == 0) and (pattern & ~kept) >> day & 1:
                    if not known >> day & 1:
                        known |= 1 << day
                        visit = network.visit(customer, day)
                        self.prices[day], self.places[day] = self.cheapest(visit, bar)
                    total += self.prices[day] if self.places[day] >= 0 else math.inf
            if total < bar:
                bar, chosen = total, pattern
        return bar, chosen

    @inline
    def place(self, customer: int, bar: float) -> bool:
        """Complete a waiting customer's visits, if that costs less than the bar and its worth."""
        _, pattern = self.cheapest_pattern(customer, min(bar, self.waiting.worth(customer)))
        missing = pattern & ~self.waiting.kept_days(customer)
        for day in range(self.network.days):
            if missing >> day & 1:
                self.sketch.insert(self.network.visit(customer, day), self.places[day])
        return pattern != 0

    def place_request(self, leader: int, bar: float, width: int) -> bool:
        """Like `place`, for a whole request. It tries the routes of `width` neighbors, or all
        routes if that is 0."""
        waiting, placement = self.waiting, self.requests.placement
        bar = min(bar, waiting.worth(leader))
        if waiting.opens_route:
            waiting.opens_route = False
            route = self.random_empty_route(leader)
            if route >= 0:
                return placement.price_in(leader, route, bar) < bar and placement.place_in(
                    leader, route
                )
        return placement.place(leader, bar, width)

    def random_empty_route(self, visit: int) -> int:
        """One of the routes that the plan could open for a visit, or -1."""
        routes = self.plan.routes_for(visit)
        count = 0
        while count < len(routes) and self.plan.size(routes[len(routes) - 1 - count]) == 0:
            count += 1
        return routes[len(routes) - 1 - self.random.below(count)] if count else -1
