"""The base of insertions that price every waiting customer in every route before they choose."""

import math
from abc import abstractmethod

import attrs
import numpy as np

from tabukit import FloatMatrix, Floats, IntMatrix, Ints, Search, inline, native, parameter
from tabukit.plugins.ruin_recreate.insertions.patterns import VisitInsertion

_MOST_KEPT = 1 << 18  # answers; past that, routes share their columns


@native
class Lookahead(VisitInsertion):
    """A subclass writes `urgency`, and the most urgent customer goes in next.

    A visit's best place in a route is kept until that route changes.
    """

    noise: float = parameter(
        0.0,
        "η: each price is off by up to this share of the problem's diameter",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )

    amplitude: float  # of the noise
    lowest: FloatMatrix  # by day, the prices in the best few routes for the visit last priced
    # By visit and route.
    kept_prices: Floats
    kept: IntMatrix  # the node before the best place, and the `edited_at` that it holds for
    column_mask: int
    edited_at: Ints  # by route, a number that no other route or state of it has had
    edits: int

    def setup(self, search: Search) -> None:
        super().setup(search)
        network = self.network
        farthest = min(network.reach[network.customers].max(initial=0), 5 * network.typical_reach)
        self.amplitude = self.noise * 2 * farthest
        self.lowest = np.zeros((network.days, 1))
        columns = max(8, min(2 * len(network.group), _MOST_KEPT // network.visits))
        self.column_mask = (1 << columns.bit_length() - 1) - 1
        self.kept_prices = np.zeros(network.visits * (self.column_mask + 1))
        self.kept = np.zeros((len(self.kept_prices), 2), np.int64)
        self.edited_at = np.zeros(len(network.group), np.int64)

    @abstractmethod
    def urgency(self, customer: int, days: int, price: float) -> float:
        """How urgent a customer is, whose visits on these days would cost `price` in all."""

    def insert_next(self, index: int, bar: float) -> bool:
        waiting, customers = self.waiting, self.waiting.customers()
        if index == 0:
            for day in range(self.network.days):
                for route in self.plan.routes_on(day):
                    self._note_edit(route)
        if not waiting.opens_route:
            chosen = self._most_urgent(index)
            customers[index], customers[chosen] = customers[chosen], customers[index]
        if self.requests.needed:
            placed = self.place_request(customers[index], bar, 0)
            if placed:
                self._note_edit(self.requests.placement.last_route())
            return placed
        placed = self.place(customers[index], bar + self.amplitude)
        for day in range(self.network.days):
            route = self.sketch.route_of[self.network.visit(customers[index], day)]
            if route >= 0:
                self._note_edit(route)
        return placed

    @inline
    def _note_edit(self, route: int) -> None:
        self.edits += 1
        self.edited_at[route] = self.edits

    def _most_urgent(self, first: int) -> int:
        """The position in the list, from `first` on. Of equals, the cheapest. One that is not
        worth placing comes last, since others may yet bring a route its way."""
        waiting = self.waiting
        chosen, highest = first, (-math.inf, -math.inf)
        for index in range(first, waiting.count):
            customer = waiting.slots[index]
            price, pattern = self.cheapest_pattern(customer, math.inf)
            if price < waiting.worth(customer):
                days = pattern & ~waiting.kept_days(customer)
                score = (self.urgency(customer, days, price), -price)
                if score > highest:
                    chosen, highest = index, score
        return chosen

    def cheapest(self, visit: int, bar: float) -> tuple[float, int]:
        if self.waiting.opens_route:
            self.waiting.opens_route = False
            route = self.random_empty_route(visit)
            if route >= 0:
                return self.sketch.best_place(visit, route, bar)
        lowest = self.lowest[self.network.day[visit]]
        lowest[:] = math.inf
        found = -1
        for route in self.plan.routes_for(visit):
            price, after = self._best_in(visit, route)
            if price < bar:
                bar, found = price, after
            rank = len(lowest) - 1
            if price < lowest[rank]:
                while rank and price < lowest[rank - 1]:
                    lowest[rank] = lowest[rank - 1]
                    rank -= 1
                lowest[rank] = price
        return bar, found

    @inline
    def _best_in(self, visit: int, route: int) -> tuple[float, int]:
        slot = visit * (self.column_mask + 1) + (route & self.column_mask)
        if self.kept[slot, 1] != self.edited_at[route]:
            if self.requests.needed:
                price = self.requests.placement.price_in(visit, route, math.inf)
                self.kept[slot, 0] = self.network.start(route)  # any node, since it is sought anew
            else:
                price, self.kept[slot, 0] = self.sketch.best_place(visit, route, math.inf)
            if self.amplitude:
                price = max(0.0, price + self.amplitude * (2 * self.random.uniform() - 1))
            self.kept_prices[slot] = price
            self.kept[slot, 1] = self.edited_at[route]
        return self.kept_prices[slot], self.kept[slot, 0]
