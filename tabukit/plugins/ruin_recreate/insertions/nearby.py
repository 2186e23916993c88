import math
from typing import Any

import attrs
import numpy as np

from tabukit import Floats, Ints, Search, inline, native, parameter
from tabukit.plugins.ruin_recreate.insertions.patterns import VisitInsertion

_POSITIVE = attrs.validators.ge(1), attrs.validators.le(1e6)
_FEW_NEIGHBORS = 4  # with fewer in routes that admit it, a visit is tried in whole routes too
_WHOLE_ROUTES = 2
_WIDEST = 40


# The move `strings` has these parameters too.


def width_parameter() -> Any:
    return parameter(
        16, "the number of neighbors beside which a place is sought; 64 at most", *_POSITIVE
    )


def widens_parameter() -> Any:
    return parameter(
        False,
        "under windows or constraints, whether as many more are tried while the best place so far "
        "costs more than the way to the last of them and back. "
        "A shipment or a group gets twice as many at once",
    )


def ends_parameter() -> Any:
    return parameter(2, "the number of other routes whose ends are tried", attrs.validators.ge(0))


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
    widens: bool = widens_parameter()

    until_blink: int  # improving places until the next one that is overlooked
    ranks: Ints  # of the neighbors at hand
    # For the floors. Each is 0 where nothing is sure.
    to_depot: Floats  # by customer, the least distance to or from an end of a route
    sure_distances: Floats  # the same, if the neighbors are in order of distance
    triangle: float  # 1 if no detour is a shortcut

    def setup(self, search: Search) -> None:
        super().setup(search)
        network, problem = self.network, self.network.problem
        self.width = min(self.width, self.neighbors.near.shape[1])
        self.widens &= network.has_windows or bool(problem.all_constraints)
        self.until_blink = self.blink
        self.ranks = np.zeros(self.neighbors.near.shape[1] + 1, np.int64)
        is_plain = network.symmetric and not (network.chained or problem.profiles)
        self.triangle = float(is_plain and problem.distances is None)
        self.to_depot = np.zeros(network.places)
        if is_plain and all(vehicle.returns for vehicle in problem.fleet):
            ends = sorted(set(network.place[network.visits :].tolist()))
            self.to_depot = problem.distance_table(ends, range(network.places)).min(axis=0)
        self.sure_distances = self.to_depot * (not network.has_windows)

    def insert_next(self, index: int, bar: float) -> bool:
        customer = self.waiting.slots[index]
        if self.requests.needed and self._is_request(customer):
            return self.place_request(customer, bar, 2 * self.width if self.widens else self.width)
        return self.place(customer, bar)

    @inline
    def _is_request(self, customer: int) -> bool:
        """Whether there is more to a customer than one visit."""
        network = self.network
        together = network.partner[customer] >= 0 or network.next_option[customer] >= 0
        return together or network.first_station < network.visits

    def cheapest(self, visit: int, bar: float) -> tuple[float, int]:
        if self.waiting.opens_route:
            self.waiting.opens_route = False
            route = self.random_empty_route(visit)
            if route >= 0:
                return self._try_ends(visit, route, bar, -1)
        network, sketch, neighbors = self.network, self.sketch, self.neighbors
        customer = network.place[visit]
        listed, passed = self._list_neighbors(visit, 0, 0)
        found = -1
        barred = 0  # neighbors whose routes do not admit the visit
        most_sure = self.sure_distances[customer]
        index = 0
        while index < listed:
            rank = self.ranks[index]
            index += 1
            other = visit - customer + neighbors.near[customer, rank]
            route = sketch.route_of[other]
            base = sketch.base_price_if_used(visit, route)
            rate = network.distance_cost[route]
            barred += base == math.inf
            to_other = neighbors.distances[customer, rank]
            from_other = to_other if network.symmetric else network.distance(other, visit)
            sure = min(to_other, most_sure)
            before = sketch.previous[other]
            if base + rate * self._floor(from_other, sketch.gap[other], sure) < bar:
                onward = network.distance(visit, sketch.next[other])
                price = sketch.price_from(base, visit, other, route, from_other, onward, bar)
                if price < bar and self._not_blinked():
                    bar, found = price, other
            if base + rate * self._floor(to_other, sketch.gap[before], sure) < bar:
                there = self._inward(before, visit)
                price = sketch.price_from(base, visit, before, route, there, to_other, bar)
                if price < bar and self._not_blinked():
                    bar, found = price, before
            if index == listed and self.widens and listed < _WIDEST and 2 * rate * to_other < bar:
                listed, passed = self._list_neighbors(visit, listed, passed)
        if barred and (found < 0 or listed - barred < _FEW_NEIGHBORS):
            bar, found = self._try_whole_routes(visit, bar, found)
        return self._try_all_ends(visit, bar, found)

    @inline
    def _floor(self, distance: float, gap: float, sure: float) -> float:
        """The least detour into an arc of this gap, one of whose ends is so far away. The other
        end is at least `sure` away; were it nearer, the place would have been tried from there."""
        return distance - gap + max(sure, self.triangle * (distance - gap))

    @inline
    def _list_neighbors(self, visit: int, count: int, rank: int) -> tuple[int, int]:
        """Add to `ranks` the next neighbors that are in open routes. Returns the new count, and
        the rank to go on from. No branch here depends on the plan, so none is guessed wrong."""
        customer = self.network.place[visit]
        near = self.neighbors.near[customer]
        ranks = self.ranks
        route_of, closed = self.sketch.route_of, self.plan.focus.closed
        wanted = count + self.width
        while count < wanted and rank < len(near):
            route = route_of[visit - customer + near[rank]]
            ranks[count] = rank
            count += (route >= 0) & (not closed[max(route, 0)])
            rank += 1
        return count, rank

    @inline
    def _try_all_ends(self, visit: int, bar: float, found: int) -> tuple[float, int]:
        """Try the ends of the routes that the move has changed, of the empty ones, and of a few
        others."""
        network = self.network
        for route in self.sketch.touched():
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
            if left and sketch.size[route] and sketch.base_price_if_used(visit, route) < math.inf:
                left -= 1
                bar, after = sketch.best_place(visit, route, bar)
                found = after if after >= 0 else found
        return bar, found

    @inline
    def _try_ends(self, visit: int, route: int, bar: float, found: int) -> tuple[float, int]:
        network, sketch = self.network, self.sketch
        base = sketch.base_price(visit, route)
        rate = network.distance_cost[route]
        to_depot = self.to_depot[network.place[visit]]
        start = network.start(route)
        for after in (start, sketch.previous[network.end(route)]):
            if base + rate * self._floor(to_depot, sketch.gap[after], 0.0) < bar:
                there = self._inward(after, visit)
                onward = network.distance(visit, sketch.next[after])
                price = sketch.price_from(base, visit, after, route, there, onward, bar)
                if price < bar:
                    bar, found = price, after
        return bar, found
