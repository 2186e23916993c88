"""How many routes to open, and with whom."""

import math

import numpy as np

from tabukit import TOLERANCE, Bools, Floats, Ints, Search, Shared, native
from tabukit.plugins.strategies.route_neighborhoods.fitting import Fitting
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network


@native
class Seeds(Shared):
    """Opens routes for a day's unrouted visits.

    The seeds are visits whose windows keep them apart, if those are enough. Otherwise they are
    spread along the giant route.
    """

    network: Network
    fitting: Fitting
    ring: Ring
    unrouted: Unrouted
    by_deadline: Ints  # the customers
    soonest: Floats  # by customer, the earliest that a vehicle can start to serve it
    waiting: Bools  # by customer
    line: Ints  # the day's unrouted visits, in one order or the other
    chosen: Ints  # positions in the line, ascending
    opened: Ints

    def setup(self, search: Search) -> None:
        network, customers = self.network, self.network.customers
        order = np.lexsort((network.earliest[customers], network.latest[customers]))
        self.by_deadline = customers[order]
        self.soonest = np.full(network.places, -1.0)
        self.waiting = np.zeros(network.places, bool)
        self.line, self.chosen, self.opened = np.zeros((3, network.places), np.int64)

    def open_routes(self, day: int, count: int) -> Ints:
        """Open at least `count` routes, as far as visits and vehicles allow, and return them."""
        line = self._line_up(day, self.by_deadline)
        found = self._choose_apart(line) if self.network.has_windows else 0
        if found < min(count, len(line)):
            line = self._line_up(day, self.ring.giant)
            found = self._spread(line, min(count, len(line)))
        count = 0
        for position in self.chosen[:found]:
            route = self.fitting.vehicle_for(line[position])
            if route >= 0:
                self.fitting.insert(line[position], self.network.start(route))
                self.ring.plant(route, line[position])
                self.opened[count] = route
                count += 1
        self.unrouted.prune()
        return self.opened[:count]

    def _line_up(self, day: int, customers: Ints) -> Ints:
        network, count = self.network, 0
        for visit in self.unrouted.visits():
            self.waiting[network.place[visit]] |= network.day[visit] == day
        for customer in customers:
            if self.waiting[customer]:
                self.waiting[customer], self.line[count] = False, network.visit(customer, day)
                count += 1
        return self.line[:count]

    def _choose_apart(self, line: Ints) -> int:
        """Choose each visit that cannot share a route with any chosen before it."""
        count = 0
        for position in range(len(line)):
            apart = True
            for other in self.chosen[:count]:
                one, two = line[position], line[other]
                if self._may_precede(one, two) or self._may_precede(two, one):
                    apart = False
                    break
            if apart:
                self.chosen[count] = position
                count += 1
        return count

    def _may_precede(self, visit: int, other: int) -> bool:
        network, plan, customer = self.network, self.ring.plan, self.network.place[visit]
        if self.soonest[customer] < 0:
            arrival = math.inf
            for route in plan.group_first[:-1]:
                start = network.start(min(route, network.route_count() - 1))
                arrival = min(arrival, network.earliest[start] + network.duration(start, visit))
            self.soonest[customer] = max(arrival, network.earliest[visit])
        arrival = self.soonest[customer] + network.service[visit] + network.duration(visit, other)
        return arrival <= network.latest[other] + TOLERANCE

    def _spread(self, line: Ints, count: int) -> int:
        """Begin farthest from the depot, and keep splitting the longest stretch without a seed."""
        network = self.network
        chosen = self.chosen
        size = len(line)
        chosen[0] = 0
        for position in range(size):
            if (
                network.reach[network.place[line[position]]]
                > network.reach[network.place[line[chosen[0]]]]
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
            position = self._remotest(line, first, length, margin)
            index = found
            while index and chosen[index - 1] > position:
                chosen[index] = chosen[index - 1]
                index = index - 1
            chosen[index] = position
        return count

    def _remotest(self, line: Ints, first: int, length: int, margin: int) -> int:
        """The position in a stretch, its margins aside, that is farthest from the two ends."""
        network, most, found = self.network, -math.inf, -1
        one = line[first]
        other = line[(first + length) % len(line)]
        for step in range(first + 1 + margin, first + length - margin):
            visit = line[step % len(line)]
            distance = network.distance(one, visit) + network.distance(visit, other)
            if distance > most:
                most, found = distance, step % len(line)
        return found
