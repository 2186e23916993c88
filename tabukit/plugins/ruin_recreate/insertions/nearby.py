import math
from typing import Any

import attrs

from tabukit import Search, inline, native, parameter
from tabukit.plugins.ruin_recreate.insertions.patterns import VisitInsertion

_POSITIVE = attrs.validators.ge(1), attrs.validators.le(1e6)
_FEW_NEIGHBORS = 4  # with fewer in routes that admit it, a visit is tried in whole routes too
_WHOLE_ROUTES = 2


# The move `strings` has these three parameters too.


def width_parameter() -> Any:
    return parameter(16, "beside how many neighbors a place is sought; 64 at most", *_POSITIVE)


def ends_parameter() -> Any:
    return parameter(2, "at the ends of how many other routes, too", attrs.validators.ge(0))


def blink_parameter() -> Any:
    return parameter(100, "one place in so many is overlooked", *_POSITIVE)


@native
class NearbyInsertion(VisitInsertion):
    """Take the customers in the order given, and put each in the cheapest place beside its nearest
    neighbors or at the end of a route. Now and then it overlooks a place (Christiaens and Vanden
    Berghe, 2020)."""

    name = "nearby"

    width: int = width_parameter()
    ends: int = ends_parameter()
    blink: int = blink_parameter()

    until_blink: int

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.width = min(self.width, self.neighbors.near.shape[1])
        self.until_blink = self.blink

    def insert_next(self, index: int, bar: float) -> bool:
        customer = self.waiting.slots[index]
        if self.requests.needed and self._is_request(customer):
            return self.place_request(customer, bar, self.width)
        return self.place(customer, bar)

    @inline
    def _is_request(self, customer: int) -> bool:
        """Whether there is more to a customer than one visit."""
        network = self.network
        together = network.partner[customer] >= 0 or network.next_option[customer] >= 0
        return together or network.first_station < network.visits

    def cheapest(self, visit: int, bar: float) -> tuple[float, int]:
        network, sketch, neighbors = self.network, self.sketch, self.neighbors
        customer = network.place[visit]
        found = -1
        if self.waiting.opens_route:
            self.waiting.opens_route = False
            route = self.random_empty_route(visit)
            if route >= 0:
                return self._try_ends(visit, route, bar, found)
        barred = 0  # neighbors whose routes do not admit the visit
        for rank in range(self.width):
            other = visit - customer + neighbors.near[customer, rank]
            route = sketch.route_of[other]
            if route < 0:
                continue
            entry = sketch.entry_if_used(visit, route)
            if entry >= bar:
                barred += entry == math.inf
                continue
            to_other = neighbors.distances[customer, rank]
            from_other = to_other if network.symmetric else network.distance(other, visit)
            onward = network.distance(visit, sketch.next[other])
            price = sketch.price_from(entry, visit, other, route, from_other, onward, bar)
            if price < bar and self._not_blinked():
                bar, found = price, other
            before = sketch.previous[other]
            there = self._inward(before, visit)
            price = sketch.price_from(entry, visit, before, route, there, to_other, bar)
            if price < bar and self._not_blinked():
                bar, found = price, before
        if barred and (found < 0 or self.width - barred < _FEW_NEIGHBORS):
            bar, found = self._try_whole_routes(visit, bar, found)
        for route in sketch.touched():
            if network.day[network.start(route)] == network.day[visit]:
                bar, found = self._try_ends(visit, route, bar, found)
        routes = self.plan.routes_for(visit)
        last = len(routes) - 1
        while last >= 0 and self.plan.size(routes[last]) == 0:
            bar, found = self._try_ends(visit, routes[last], bar, found)
            last -= 1
        count = min(self.ends, last + 1)
        first = self.random.below(last + 2 - count) if count <= last else 0
        for route in routes[first : first + count]:
            bar, found = self._try_ends(visit, route, bar, found)
        return bar, found

    @inline
    def _inward(self, node: int, visit: int) -> float:
        """The distance to the visit, from the visit's own row of the matrix if that will do."""
        network = self.network
        return network.distance(visit, node) if network.symmetric else network.distance(node, visit)

    @inline
    def _not_blinked(self) -> bool:
        self.until_blink -= 1
        if self.until_blink >= 0:
            return True
        self.until_blink = self.random.below(2 * self.blink)
        return False

    def _try_whole_routes(self, visit: int, bar: float, found: int) -> tuple[float, int]:
        """A visit that few vehicles may make can be far from their other visits. Try every place
        in a few routes that admit it."""
        sketch = self.sketch
        routes = self.plan.routes_for(visit)
        first = self.random.below(max(1, len(routes)))
        left = _WHOLE_ROUTES
        for index in range(len(routes)):
            route = routes[(first + index) % len(routes)]
            if left and sketch.size[route] and sketch.entry_if_used(visit, route) < math.inf:
                left -= 1
                bar, after = sketch.best_place(visit, route, bar)
                found = after if after >= 0 else found
        return bar, found

    @inline
    def _try_ends(self, visit: int, route: int, bar: float, found: int) -> tuple[float, int]:
        network, sketch = self.network, self.sketch
        entry = sketch.entry(visit, route)
        if entry < bar:
            for after in (network.start(route), sketch.previous[network.end(route)]):
                there = self._inward(after, visit)
                onward = network.distance(visit, sketch.next[after])
                price = sketch.price_from(entry, visit, after, route, there, onward, bar)
                if price < bar:
                    bar, found = price, after
        return bar, found
