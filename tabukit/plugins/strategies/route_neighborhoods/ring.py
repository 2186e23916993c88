"""Route neighborhoods: the few routes that are worth trying for a visit."""

from typing import cast

import numpy as np

from tabukit import Bools, IntMatrix, Ints, Random, Search, Shared, inline, native, plain
from tabukit.plugins.strategies.route_neighborhoods.giant_route import Giant, giant_route
from tabukit.routing import Network, Plan, RoutingProblem


@native
class Ring(Shared):
    """Each day's routes stand in a ring, in the order of their seeds on a giant route.

    A visit's neighborhood is its reference route and the next few on either side. That route is
    its own or, for an unrouted visit, the one whose seed comes last before it on the giant route
    (Liu and Shen, 1999). Call `sync` after routes may have opened or closed.
    """

    network: Network
    plan: Plan
    random: Random
    radius: int = 1  # for parts that are not given one
    giant: Ints  # the customers in order
    rank: Ints  # by customer, its place in that order
    keeps_seeds: bool  # whether a route keeps its seed, and so its place, when the seed leaves it

    seeds: Ints  # by route; -1 if it is empty
    excluded: Bools  # by route, whether it is kept out of the ring for now
    order: IntMatrix  # by day, the routes in the ring
    sizes: Ints  # by day
    rows: IntMatrix  # by route: itself, then its neighbors to the right and the left in turns
    references: Ints  # by unrouted visit; -1 until it is asked for
    version: int  # higher after each change
    fleet_changes: int = -1  # the plan's count when the ring was last arranged; -1 if it is stale

    def setup(self, search: Search) -> None:
        network = self.network
        self.rank = np.zeros(network.places, np.int64)
        self.references = np.full(network.visits, -1)
        self.seeds = np.full(len(network.group), -1)
        self.excluded = np.zeros(len(network.group), bool)
        self.order = np.zeros_like(self.plan.offered)
        self.sizes = np.zeros(network.days, np.int64)
        self.rows = np.zeros((len(self.seeds), 1), np.int64)
        self.lay_out(search, "sweep")
        self.reserve(self.radius)

    @plain
    def lay_out(self, search: Search, giant: Giant) -> None:
        self.giant = giant_route(giant, cast(RoutingProblem, search.problem), self.network)
        self.rank[self.giant] = np.arange(len(self.giant))

    @plain
    def reserve(self, radius: int) -> None:
        """Call in `setup`, with the largest radius that the part will ask for."""
        width = min(2 * radius + 1, self.order.shape[1])
        if width > self.rows.shape[1]:
            self.rows = np.zeros((len(self.seeds), width), np.int64)

    @inline
    def around(self, visit: int, radius: int) -> Ints:
        """The routes of a visit's neighborhood, from its reference route outward."""
        route = self.plan.route_of[visit]
        size = self.sizes[self.network.day[visit]]
        if route < 0:
            route = self.references[visit]
            if route < 0 or self.seeds[route] < 0:
                route = self._find_reference(visit)
        return self.rows[route, : min(2 * radius + 1, size)]

    def _find_reference(self, visit: int) -> int:
        """The reference route of an unrouted visit, by binary search in the ring."""
        day = self.network.day[visit]
        rank = self.rank[self.network.place[visit]]
        order = self.order[day]
        low = 0
        high = self.sizes[day]
        if high == 0:
            return 0
        while low < high:
            middle = (low + high) // 2
            if self._key(order[middle]) <= rank:
                low = middle + 1
            else:
                high = middle
        self.references[visit] = order[(low or self.sizes[day]) - 1]
        return self.references[visit]

    def narrow(self, routes: Ints) -> None:
        """Leave only these routes in the ring. Until `widen`, ask about unrouted visits alone."""
        self.widen()
        self.excluded[:] = True
        for route in routes:
            self.excluded[route] = False

    def widen(self) -> None:
        """Put every route in the ring, and have each unrouted visit's reference found afresh."""
        self.sync()
        self.excluded[:] = False
        self.references[:] = -1
        self.fleet_changes = -1

    def reseed(self) -> None:
        """Draw each route's seed from the visits that it has now."""
        for route in range(self.network.route_count()):
            if self.plan.size(route):
                visit = self.plan.first(route)
                for _ in range(self.random.below(self.plan.size(route))):
                    visit = self.plan.next[visit]
                self.set_seed(route, visit)
        self.sync()

    def set_seed(self, route: int, seed: int) -> None:
        """Give a route its seed. A route that is given none takes its farthest visit."""
        self.seeds[route] = seed
        self.fleet_changes = -1

    @inline
    def _key(self, route: int) -> int:
        """The position of a route's seed on the giant route."""
        return self.rank[self.network.place[self.seeds[route]]]

    def sync(self) -> None:
        """Arrange the ring anew if a route has opened, closed or lost its seed."""
        plan = self.plan
        stale = self.fleet_changes != plan.fleet_changes
        for day in range(self.network.days):
            if stale or not self.keeps_seeds:
                for route in self.order[day, : self.sizes[day]]:
                    left = not self.keeps_seeds and plan.route_of[self.seeds[route]] != route
                    if left or plan.size(route) == 0:
                        self.seeds[route] = -1
                        stale = True
        if stale:
            for day in range(self.network.days):
                self._arrange(day)
            self.version = self.version + 1
            self.fleet_changes = plan.fleet_changes

    def _arrange(self, day: int) -> None:
        """Sort a day's routes by their seeds, and list each route's neighbors."""
        order = self.order[day]
        size = 0
        for route in self.plan.routes_on(day):
            if self.plan.size(route) and not self.excluded[route]:
                if self.seeds[route] < 0:
                    self.seeds[route] = self._farthest(route)
                index = size
                size += 1
                while index and self._key(order[index - 1]) > self._key(route):
                    order[index] = order[index - 1]
                    index = index - 1
                order[index] = route
        self.sizes[day] = size
        for index in range(size):
            for turn in range(min(size, self.rows.shape[1])):
                offset = (turn + 1) // 2 if turn % 2 else -turn // 2
                self.rows[order[index], turn] = order[(index + offset) % size]

    def _farthest(self, route: int) -> int:
        network = self.network
        start = self.network.start(route)
        visit = found = self.plan.first(route)
        while network.is_visit(visit):
            if network.distance(start, visit) > network.distance(start, found):
                found = visit
            visit = self.plan.next[visit]
        return found
