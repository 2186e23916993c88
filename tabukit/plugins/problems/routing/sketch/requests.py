"""Whole requests in the sketch: pairs, groups, and the calls at stations that they need."""

import math

import numpy as np

from tabukit import Ints, Random, Search, inline, native
from tabukit.plugins.problems.routing.search.evaluator import RouteEvaluator
from tabukit.plugins.problems.routing.search.neighbors import Neighbors
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.placement import Placement
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.sketch.finder import Finder
from tabukit.plugins.problems.routing.sketch.sketch import Sketch
from tabukit.plugins.problems.routing.sketch.waiting import Waiting

_MOST_CALLS_ADDED = 3  # to one route, in one review
_OTHER_ROUTES = 2  # that are tried besides those of the neighbors


@native
class RequestPlacement(Placement):
    """The placement of a problem that has pairs, groups or stations. It has a single day."""

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    neighbors: Neighbors
    random: Random
    sketch: Sketch
    waiting: Waiting
    finder: Finder
    has_stations: bool
    listed: Ints  # customers, while `gather` rewrites the waiting list
    routes: Ints  # those to try for the option at hand
    route_count: int
    listed_in: Ints  # by route, the last `turn` that put it among them
    turn: int

    def setup(self, search: Search) -> None:
        network = self.network
        self.has_stations = network.first_station < network.visits
        self.listed = np.zeros(network.places, np.int64)
        self.routes = np.zeros(len(network.group), np.int64)
        self.listed_in = np.zeros(len(network.group), np.int64)

    def gather(self) -> None:
        network, waiting = self.network, self.waiting
        count = waiting.count
        for index in range(count):
            self.listed[index] = waiting.slots[index]
        waiting.clear()
        for customer in self.listed[:count]:
            leader = option = network.leader[customer]
            if self._is_locked(leader):
                continue
            waiting.add_visit(leader)
            while option >= 0:
                self.sketch.remove(option)
                if network.partner[option] >= 0:
                    self.sketch.remove(network.partner[option])
                option = self._next_option(option, leader)
        self.review_calls()

    @inline
    def _next_option(self, option: int, leader: int) -> int:
        """The next member of a group, or -1 after the last."""
        following = self.network.next_option[option]
        return -1 if following == leader else following

    def _is_locked(self, leader: int) -> bool:
        """Whether a customer is locked or out of focus, or another member of its group."""
        if not (len(self.network.locked) or self.plan.focus.narrow):
            return False
        option = leader
        while option >= 0 and not self.plan.is_locked(option):
            option = self._next_option(option, leader)
        return option >= 0

    def place(self, leader: int, bar: float, width: int) -> bool:
        finder = self.finder
        finder.blinks = width > 0
        # The walk seldom changes which place of a pair is best, so try without it first.
        if self.network.partner[leader] >= 0 and self.network.next_option[leader] < 0:
            finder.walks = False
            self._search(leader, bar, width)
            finder.walks = True
            if finder.route < 0:
                return False
            added = finder.walk_price(
                finder.route,
                finder.first,
                finder.first_after,
                finder.second,
                finder.second_after,
                math.inf,
            )
            if added <= 0:
                return finder.insert()
        self._search(leader, bar, width)
        return finder.insert()

    def _search(self, leader: int, bar: float, width: int) -> None:
        self.finder.begin(bar)
        option = leader
        while option >= 0:
            self._list_routes(option, width)
            for route in self.routes[: self.route_count]:
                self._try(option, route)
            self.finder.retry_with_calls(option)
            option = self._next_option(option, leader)

    @inline
    def _try(self, option: int, route: int) -> None:
        partner = self.network.partner[option]
        if partner >= 0:
            self.finder.try_pair(option, partner, route)
        else:
            self.finder.try_visit(option, route)

    def _list_routes(self, option: int, width: int) -> None:
        """The nearest come first, since a good price prunes the rest."""
        network, plan, sketch, near = self.network, self.plan, self.sketch, self.neighbors.near
        self.turn += 1
        self.route_count = 0
        partner = network.partner[option]
        for rank in range(min(width or 4, near.shape[1])):
            self._list(sketch.route_of[near[option, rank]])
            if partner >= 0:
                self._list(sketch.route_of[near[partner, rank]])
        for route in sketch.touched():
            self._list(route)
        offered = plan.routes_on(0)
        used = len(offered)
        while used and (width == 0 or plan.size(offered[used - 1]) == 0):
            used -= 1
            self._list(offered[used])
        for _ in range(_OTHER_ROUTES if used else 0):
            self._list(offered[self.random.below(used)])

    @inline
    def _list(self, route: int) -> None:
        if route >= 0 and self.listed_in[route] != self.turn and not self.plan.focus.closed[route]:
            self.listed_in[route] = self.turn
            self.routes[self.route_count] = route
            self.route_count += 1

    def price_in(self, leader: int, route: int, bar: float) -> float:
        self.finder.blinks = False
        self.finder.begin(bar)
        option = -1 if self._is_locked(leader) else leader
        while option >= 0:
            self._try(option, route)
            self.finder.retry_with_calls(option)
            option = self._next_option(option, leader)
        return self.finder.price

    def place_in(self, leader: int, route: int) -> bool:
        self.price_in(leader, route, math.inf)
        return self.finder.insert()

    def last_route(self) -> int:
        return self.finder.route

    def review_calls(self) -> None:
        finder, sketch = self.finder, self.sketch
        if not self.has_stations:
            return
        finder.blinks = False
        for route in sketch.touched():
            self._drop_calls(route)
            for _ in range(_MOST_CALLS_ADDED):
                finder.begin(0.0)
                if sketch.charges_of(route) > 0:
                    finder.try_call(route)
                if not finder.insert():
                    break

    def _drop_calls(self, route: int) -> None:
        network, sketch = self.network, self.sketch
        node = sketch.next[network.start(route)]
        while network.is_visit(node):
            following = sketch.next[node]
            if network.is_station(node):
                saving = sketch.saving(node)
                if sketch.price_without(node, saving + 1e-9) <= saving:
                    sketch.remove(node)
            node = following

    def serve(self, visit: int) -> None:
        network, plan, sketch = self.network, self.plan, self.sketch
        if not network.is_customer(visit):
            return
        leader = network.leader[visit]
        if plan.days_of[leader] or plan.chosen[leader]:
            return
        self.evaluator.rules.raise_weights()
        sketch.begin()
        self.evaluator.rules.restore_weights()
        described = self.place(leader, math.inf, 0) and sketch.describe(leader)
        sketch.undo()
        if described and self.evaluator.price() < math.inf:
            self.evaluator.make()
