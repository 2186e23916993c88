"""The best place in a route of the sketch for one visit or for two."""

import math

import numpy as np

from tabukit import Floats, Ints, Random, Search, Shared, inline, native
from tabukit.plugins.problems.routing.rules.reader import RouteReader
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.sketch.sketch import Sketch
from tabukit.plugins.problems.routing.timing import windows

_BLINK = 100  # one improving place in so many is overlooked


@native
class Finder(Shared):
    """Searches the sketch for the cheapest place. Each `try_` method lowers `price` if it finds a
    cheaper one, and then notes the place.

    Distance and time warp come first, since they take constant time. The rules, the overtime and
    soft windows take a walk along the route, and are asked only about a place that is still best.
    """

    network: Network
    sketch: Sketch
    random: Random
    reader: RouteReader
    blinks: bool  # whether to overlook a place now and then
    walks: bool = True  # if False, the price of a pair is that of distance and time warp alone

    # The best place so far.
    price: float
    route: int  # -1 if none has been found
    first: int
    first_after: int
    second: int  # -1 for a single visit
    second_after: int  # a node of the route, or `first`

    # The places that a rule has charged for, for `retry_with_calls`.
    penalized: Ints  # the node before each
    penalized_prices: Floats  # its price without the rules
    penalized_count: int

    # By position in the route at hand, from 0 at its start node.
    nodes: Ints
    arcs: Floats  # the time to the next node
    overdue: Floats  # by how much the vehicle misses the next node's latest arrival now
    times_there: Floats  # from the node to the second visit
    times_onward: Floats  # from the second visit to the next node
    detours: Floats  # the cost of the second visit's detour after the node
    least_ahead: Floats  # the least that the second visit adds, after this node or a later one

    def setup(self, search: Search) -> None:
        size = len(self.network.place) + 1
        self.reader = self.sketch.evaluator.rules.reader
        self.nodes = np.zeros(size, np.int64)
        self.penalized = np.zeros(size, np.int64)
        self.penalized_prices = np.zeros(size)
        for name in ("arcs", "overdue", "times_there", "times_onward", "detours", "least_ahead"):
            setattr(self, name, np.zeros(size))

    @inline
    def begin(self, bar: float) -> None:
        self.price = bar
        self.route = -1

    def insert(self) -> bool:
        """Put the visits in the place that was found, if one was."""
        if self.route < 0:
            return False
        self.sketch.insert(self.first, self.first_after)
        if self.second >= 0:
            self.sketch.insert(self.second, self.second_after)
        return True

    def _note(
        self, price: float, route: int, first: int, after: int, second: int, second_after: int
    ) -> None:
        if price < self.price and not (self.blinks and self.random.below(_BLINK) == 0):
            self.price = price
            self.route = route
            self.first = first
            self.first_after = after
            self.second = second
            self.second_after = second_after

    def walk_price(
        self, route: int, first: int, after: int, second: int, second_after: int, most: float
    ) -> float:
        """What two visits add besides distance, demand and warp. It may give up past `most`."""
        stops = self.reader.sketched_with(route, first, after, second, second_after)
        return self.sketch.walk_price(route, stops, most)

    def try_visit(self, visit: int, route: int) -> None:
        """Try every place for a single visit. Call `retry_with_calls` after the last route."""
        network, sketch = self.network, self.sketch
        base = sketch.base_price(visit, route)
        closes = network.latest[visit]
        after = network.start(route)
        weight = sketch.warp_weight if network.has_windows else 0.0
        there = network.distance_on(route, after, visit)
        while after != network.end(route):
            if base + weight * max(0.0, sketch.times.ready[after] - closes) >= self.price:
                break
            following = sketch.next[after]
            onward = network.distance_on(route, visit, following)
            without_rules = sketch.timed_price(base, visit, after, route, there, onward, self.price)
            if without_rules < self.price:
                price = sketch.with_rules(visit, after, route, without_rules, self.price)
                self._note(price, route, visit, after, -1, -1)
                if price > without_rules:
                    self.penalized[self.penalized_count] = after
                    self.penalized_prices[self.penalized_count] = without_rules
                    self.penalized_count += 1
            after = following
            there = onward if network.symmetric else network.distance_on(route, after, visit)

    def retry_with_calls(self, visit: int) -> None:
        """Where a rule has charged for a place, a call at a station may help. This comes last,
        since by then a good price rules out most such places."""
        for index in range(self.penalized_count):
            if self.penalized_prices[index] < self.price:
                after = self.penalized[index]
                self._try_with_calls(visit, after, self.sketch.route_of[after])
        self.penalized_count = 0

    def _try_with_calls(self, visit: int, after: int, route: int) -> None:
        network, sketch = self.network, self.sketch
        base = sketch.load_price(visit, route)
        if sketch.size[route] == 0:
            base += sketch.evaluator.opening_price(route)
        for station in range(len(network.station_bounds) - 1):
            call = sketch.free_call(station)
            if call >= 0 and sketch.evaluator.rules.admits(route, call):
                if network.place[after] != network.place[call]:
                    self._try_together(call, visit, after, route, base)
                if network.place[sketch.next[after]] != network.place[call]:
                    self._try_together(visit, call, after, route, base)

    @inline
    def _try_together(self, first: int, second: int, after: int, route: int, base: float) -> None:
        """Try two visits in a row after a node."""
        network, sketch = self.network, self.sketch
        following = sketch.next[after]
        there = network.distance_on(route, after, first)
        between = network.distance_on(route, first, second)
        onward = network.distance_on(route, second, following)
        price = base + network.distance_cost[route] * (there + between + onward - sketch.gap[after])
        if network.has_windows and price < self.price:
            times = sketch.times
            arrival = times.ready[after] + network.time_on(route, after, first, there)
            warp = windows.lateness(network, first, arrival) - times.overdue(route, after)
            arrival = windows.departure(network, first, arrival)
            arrival += network.time_on(route, first, second, between)
            onward = network.time_on(route, second, following, onward)
            warp += windows.pass_through(network, second, arrival, onward, times.due[following])[0]
            price += sketch.warp_weight * warp
        if price < self.price:
            self._consider(price, route, first, after, second, first)

    def _consider(
        self, price: float, route: int, first: int, after: int, second: int, second_after: int
    ) -> None:
        if self.walks:
            price += self.walk_price(route, first, after, second, second_after, self.price - price)
        self._note(price, route, first, after, second, second_after)

    def try_pair(self, first: int, second: int, route: int) -> None:
        """Try the places for a pair. A place of the first stop is ruled out, if it can be, by what
        that stop adds alone and the least that the second adds anywhere later."""
        network, sketch = self.network, self.sketch
        base = sketch.evaluator.opening_price(route) if sketch.size[route] == 0 else 0.0
        rules = sketch.evaluator.rules
        if base >= self.price or not (rules.admits(route, first) and rules.admits(route, second)):
            return
        count = self._tabulate_second(second, route)
        weight = sketch.warp_weight if network.has_windows else 0.0
        times = sketch.times
        for index in range(count):
            after = self.nodes[index]
            if weight * (times.ready[after] - network.latest[first]) >= self.price - base:
                break
            if base + self.least_ahead[index] >= self.price:
                break
            following = sketch.next[after]
            there = network.distance_on(route, after, first)
            onward = network.distance_on(route, first, following)
            detour = base + network.distance_cost[route] * (there + onward - sketch.gap[after])
            if detour >= self.price:
                continue
            arrival = times.ready[after] + network.time_on(route, after, first, there)
            onward = network.time_on(route, first, following, onward)
            warp, now = windows.pass_through(network, first, arrival, onward, times.due[following])
            if detour + weight * (warp - self.overdue[index]) >= self.price:
                continue
            self._try_together(first, second, after, route, base)
            warp = windows.lateness(network, first, arrival)
            for later in range(index + 1, count):
                if detour + self.least_ahead[later] >= self.price:
                    break
                node = self.nodes[later]
                warp += windows.lateness(network, node, now) - times.warp[node]
                now = windows.departure(network, node, now)
                price = detour + self.detours[later]
                if price < self.price:
                    due = times.due[sketch.next[node]]
                    reached = now + self.times_there[later]
                    late, _ = windows.pass_through(
                        network, second, reached, self.times_onward[later], due
                    )
                    price += weight * (warp + late - self.overdue[later])
                    if price < self.price:
                        self._consider(price, route, first, after, second, node)
                now += self.arcs[later]

    def _tabulate_second(self, second: int, route: int) -> int:
        """Fill the arrays by position, up to where the vehicle is too late for the second visit.
        Returns the number of positions."""
        network, sketch, times = self.network, self.sketch, self.sketch.times
        weight = sketch.warp_weight if network.has_windows else 0.0
        node = network.start(route)
        there = network.distance_on(route, node, second)
        count = 0
        while node != network.end(route):
            if weight * (times.ready[node] - network.latest[second]) >= self.price:
                break
            following = sketch.next[node]
            onward = network.distance_on(route, second, following)
            self.nodes[count] = node
            self.detours[count] = network.distance_cost[route] * (there + onward - sketch.gap[node])
            self.arcs[count] = network.time_on(route, node, following, sketch.gap[node])
            self.times_there[count] = network.time_on(route, node, second, there)
            self.times_onward[count] = network.time_on(route, second, following, onward)
            self.overdue[count] = times.overdue(route, node)
            arrival = times.ready[node] + self.times_there[count]
            due = times.due[following]
            warp, _ = windows.pass_through(network, second, arrival, self.times_onward[count], due)
            self.least_ahead[count] = self.detours[count] + weight * (warp - self.overdue[count])
            count += 1
            node = following
            there = onward if network.symmetric else network.distance_on(route, node, second)
        least = math.inf
        for index in range(count - 1, -1, -1):
            least = self.least_ahead[index] = min(least, self.least_ahead[index])
        return count

    def try_call(self, route: int) -> None:
        """Try a call at a station alone, which can only pay in a route that breaks a rule."""
        network, sketch = self.network, self.sketch
        most = sketch.charges_of(route)
        for station in range(len(network.station_bounds) - 1):
            call = sketch.free_call(station)
            after = network.start(route)
            while call >= 0 and after != network.end(route):
                there = network.distance_on(route, after, call)
                onward = network.distance_on(route, call, sketch.next[after])
                price = sketch.timed_price(
                    0.0, call, after, route, there, onward, self.price + most
                )
                if price < self.price + most:
                    stops = self.reader.sketched(route, call, after)
                    price += sketch.rule_price(route, stops, self.price - price)
                    self._note(price, route, call, after, -1, -1)
                after = sketch.next[after]
