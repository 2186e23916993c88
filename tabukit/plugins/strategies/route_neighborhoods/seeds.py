"""The choice of the seed customers that open new routes."""

import math

import numpy as np

from tabukit import TOLERANCE, Bools, Floats, Ints, Search, Shared, native
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network


@native
class Seeds(Shared):
    """Opens routes for a day's unrouted visits.

    The seeds are visits whose windows keep any two of them out of one route, if there are enough
    such visits. Otherwise the seeds are spread along the giant route.
    """

    network: Network
    feasibility: Feasibility
    ring: Ring
    unrouted: Unrouted
    by_deadline: Ints  # the customers
    soonest: Floats  # by customer, the earliest that a vehicle can start to serve it
    is_unrouted: Bools  # by customer
    candidates: Ints  # the day's unrouted visits, by deadline or along the giant route
    chosen: Ints  # the seeds, as ascending positions in `candidates`
    opened: Ints  # holds the answer of `open_routes`

    def setup(self, search: Search) -> None:
        network, customers = self.network, self.network.customers
        order = np.lexsort((network.earliest[customers], network.latest[customers]))
        self.by_deadline = customers[order]
        self.soonest = np.full(network.places, -1.0)
        self.is_unrouted = np.zeros(network.places, bool)
        self.candidates, self.chosen, self.opened = np.zeros((3, network.places), np.int64)

    def open_routes(self, day: int, count: int) -> Ints:
        """Open at least `count` routes, as far as visits and vehicles allow, and return them."""
        candidates = self._unrouted_in_order(day, self.by_deadline)
        found = self._choose_incompatible(candidates) if self.network.has_windows else 0
        if found < min(count, len(candidates)):
            candidates = self._unrouted_in_order(day, self.ring.giant)
            found = self._spread(candidates, min(count, len(candidates)))
        count = 0
        for position in self.chosen[:found]:
            route = self.feasibility.vehicle_for(candidates[position])
            if route >= 0:
                self.feasibility.insert(candidates[position], self.network.start(route))
                self.ring.set_seed(route, candidates[position])
                self.opened[count] = route
                count += 1
        self.unrouted.prune()
        return self.opened[:count]

    def _unrouted_in_order(self, day: int, customers: Ints) -> Ints:
        """A day's unrouted visits, in the order of `customers`."""
        network = self.network
        count = 0
        for visit in self.unrouted.visits():
            self.is_unrouted[network.place[visit]] |= network.day[visit] == day
        for customer in customers:
            if self.is_unrouted[customer]:
                self.is_unrouted[customer] = False
                self.candidates[count] = network.visit(customer, day)
                count += 1
        return self.candidates[:count]

    def _choose_incompatible(self, candidates: Ints) -> int:
        """Choose each visit that cannot share a route with any chosen before it."""
        count = 0
        for position in range(len(candidates)):
            is_incompatible = True
            for other in self.chosen[:count]:
                one = candidates[position]
                two = candidates[other]
                if self._may_precede(one, two) or self._may_precede(two, one):
                    is_incompatible = False
                    break
            if is_incompatible:
                self.chosen[count] = position
                count += 1
        return count

    def _may_precede(self, visit: int, other: int) -> bool:
        network, plan = self.network, self.ring.plan
        customer = self.network.place[visit]
        if self.soonest[customer] < 0:
            arrival = math.inf
            for route in plan.group_first[:-1]:
                start = network.start(min(route, network.route_count() - 1))
                arrival = min(arrival, network.earliest[start] + network.duration(start, visit))
            self.soonest[customer] = max(arrival, network.earliest[visit])
        arrival = self.soonest[customer] + network.service[visit] + network.duration(visit, other)
        return arrival <= network.latest[other] + TOLERANCE

    def _spread(self, candidates: Ints, count: int) -> int:
        """Begin farthest from the depot, and keep splitting the longest stretch without a seed."""
        network = self.network
        chosen = self.chosen
        size = len(candidates)
        chosen[0] = 0
        for position in range(size):
            if (
                network.reach[network.place[candidates[position]]]
                > network.reach[network.place[candidates[chosen[0]]]]
            ):
                chosen[0] = position
        for found in range(1, count):
            first = chosen[found - 1]
            length = chosen[0] + size - chosen[found - 1]
            for index in range(found - 1):
                if chosen[index + 1] - chosen[index] > length:
                    first = chosen[index]
                    length = chosen[index + 1] - chosen[index]
            margin = 0 if found == 1 else min(size // count // 2, (length - 2) // 2)
            position = self._remotest(candidates, first, length, margin)
            index = found
            while index and chosen[index - 1] > position:
                chosen[index] = chosen[index - 1]
                index = index - 1
            chosen[index] = position
        return count

    def _remotest(self, candidates: Ints, first: int, length: int, margin: int) -> int:
        """The position in a stretch, its margins aside, that is farthest from the two ends."""
        network = self.network
        most = -math.inf
        found = -1
        one = candidates[first]
        other = candidates[(first + length) % len(candidates)]
        for step in range(first + 1 + margin, first + length - margin):
            visit = candidates[step % len(candidates)]
            distance = network.distance(one, visit) + network.distance(visit, other)
            if distance > most:
                most = distance
                found = step % len(candidates)
        return found
