from typing import cast

import numpy as np

from tabukit import (
    TOLERANCE,
    Construction,
    FloatMatrix,
    Floats,
    Ints,
    Random,
    Search,
    inline,
    native,
    plain,
)
from tabukit.plugins.strategies.routing.skipping import settle
from tabukit.routing import (
    Insertions,
    Neighbors,
    Network,
    Plan,
    RouteEvaluator,
    RoutingProblem,
    Segment,
    segments,
)

_WIDTH = 40  # neighbors; savings between customers that are farther apart are not looked at


@native
class Savings(Construction):
    """Join chains of customers in order of the distance that it saves (Clarke and Wright, 1964).

    Each customer starts at its nearest depot, on a random pattern of days. Pinned customers,
    what no vehicle is left for, and what a given start lacks go in by cheapest insertion.
    """

    supports = ("routes",)

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    insertions: Insertions
    neighbors: Neighbors
    random: Random

    # By visit. The last four hold for the two ends of a chain.
    vehicle: Ints  # a route like the one that the visit will be in; -1 if the visit is not made
    next: Ints
    previous: Ints
    far_end: Ints
    load: Floats
    loads: FloatMatrix
    times: FloatMatrix
    stops: Ints
    done: int = -1  # how many customers have been checked for missing visits

    def setup(self, search: Search) -> None:
        network, visits = self.network, self.network.visits
        self.vehicle, self.next, self.previous = np.full((3, visits), -1)
        self.far_end, self.stops = np.arange(visits), np.zeros(network.places, np.int64)
        self.load, zeros = network.demand[:visits].copy(), np.zeros(len(network.place))
        self.loads, problem = network.loads[:visits].copy(), cast(RoutingProblem, search.problem)
        windows = problem.earliest[network.place], problem.latest[network.place]
        self.times = np.column_stack([network.service, zeros, *windows])

    def step(self, search: Search) -> bool:
        if self.done >= 0:
            return self._complete(100) and settle(self.insertions)
        if self.plan.used == 0:
            self._chain(cast(RoutingProblem, search.problem))
        self.evaluator.measure()
        self.done = 0
        return False

    @plain
    def _chain(self, problem: RoutingProblem) -> None:
        network, customers = self.network, self.network.customers
        models = self.plan.group_first[: len(problem.fleet)]
        models = models[np.argsort(-network.capacity[models], kind="stable")]
        table = problem.distance_table(
            network.place[network.visits + 2 * models], range(network.places)
        )
        home, reach = models[table.argmin(axis=0)], np.minimum(table.min(axis=0), 1e300)
        self.evaluator.measure()
        for place in sorted(problem.places[id] for id in problem.pins):
            self.insertions.serve(place)
            home[place] = -1
        self._choose_days(home)
        near = self.neighbors.near[customers, :_WIDTH]
        saved = reach[customers, None] + reach[near] - self.neighbors.distances[customers, :_WIDTH]
        order = np.argsort(-saved, axis=None, kind="stable")[: (saved >= 0).sum()]
        self._join_all(customers[order // max(1, near.shape[1])], near.ravel()[order])
        heads = np.flatnonzero((self.vehicle >= 0) & (self.previous < 0))
        self._hand_over(heads[np.argsort(-self.load[heads], kind="stable")])

    def _choose_days(self, home: Ints) -> None:
        network = self.network
        for customer in network.customers:
            patterns = network.patterns(customer)
            pattern = patterns[self.random.below(len(patterns))]
            for day in range(network.days):
                if pattern >> day & 1:
                    self.vehicle[network.visit(customer, day)] = home[customer]

    def _join_all(self, ones: Ints, others: Ints) -> None:
        network = self.network
        turnable = network.symmetric and not network.has_windows
        for index in range(len(ones)):
            for day in range(network.days):
                one, other = network.visit(ones[index], day), network.visit(others[index], day)
                together = 0 <= self.vehicle[one] == self.vehicle[other]
                if (
                    together
                    and self._is_end(one)
                    and self._is_end(other)
                    and self.far_end[one] != other
                ):
                    if turnable:
                        self._join(one, other)
                        continue
                    for last, first in ((one, other), (other, one)):
                        if (
                            self.next[last] < 0
                            and self.previous[first] < 0
                            and self._join(last, first)
                        ):
                            break

    @inline
    def _is_end(self, visit: int) -> bool:
        return self.next[visit] < 0 or self.previous[visit] < 0

    def _join(self, last: int, first: int) -> bool:
        network, route = self.network, self.vehicle[last]
        head, tail, load = (
            self.far_end[last],
            self.far_end[first],
            self.load[last] + self.load[first],
        )
        if load > network.capacity[route] or not self._carries(route, last, first):
            return False
        before, behind = segments.stored(self.times, last), segments.stored(self.times, first)
        chain = segments.joined(before, network.duration(last, first), behind)
        if not self._in_time(route, head, chain, tail):
            return False
        if self.next[last] >= 0:
            self._reverse(last)
        if self.previous[first] >= 0:
            self._reverse(tail)
        self.next[last], self.previous[first] = first, last
        for column in range(self.loads.shape[1]):
            both = self.loads[last, column] + self.loads[first, column]
            self.loads[head, column] = self.loads[tail, column] = both
        for end, far_end in ((head, tail), (tail, head)):
            self.far_end[end], self.load[end] = far_end, load
            segments.store(self.times, end, chain)
        return True

    def _carries(self, route: int, chain: int, other: int) -> bool:
        """Whether a vehicle has room for the further loads of a chain, and of another or -1."""
        for column in range(self.loads.shape[1]):
            load = self.loads[chain, column] + (self.loads[other, column] if other >= 0 else 0.0)
            if load > self.network.capacities[route, column]:
                return False
        return True

    def _in_time(self, route: int, head: int, chain: Segment, tail: int) -> bool:
        network, start, end = self.network, self.network.start(route), self.network.end(route)
        whole = segments.joined(
            segments.alone(network, start), network.duration(start, head), chain
        )
        whole = segments.joined(whole, network.duration(tail, end), segments.alone(network, end))
        return whole[1] < TOLERANCE / 4 and whole[0] <= network.max_duration[route]

    def _reverse(self, visit: int) -> None:
        while visit >= 0:
            following = self.next[visit]
            self.next[visit], self.previous[visit] = self.previous[visit], following
            visit = following

    def _hand_over(self, heads: Ints) -> None:
        """Give each chain the smallest free vehicle at its depot that carries it."""
        network, plan = self.network, self.plan
        for head in heads:
            depot, chosen = network.place[network.start(self.vehicle[head])], -1
            for route in plan.routes_on(network.day[head])[::-1]:
                if plan.size(route):
                    break
                fits = network.capacity[route] >= self.load[head] and self._carries(route, head, -1)
                if (
                    fits
                    and network.place[network.start(route)] == depot
                    and (chosen < 0 or network.capacity[route] < network.capacity[chosen])
                ):
                    chosen = route
            visit, count = head, 0
            while visit >= 0 and chosen >= 0:
                self.stops[count] = visit
                visit, count = self.next[visit], count + 1
            if count:
                self.evaluator.routes.put(chosen, self.stops[:count])

    def _complete(self, count: int) -> bool:
        customers = self.network.customers
        while count and self.done < len(customers):
            customer = customers[self.done]
            if self.plan.absence(customer, self.plan.days_of[customer])[0]:
                self.insertions.serve(customer)
                count -= 1
            self.done += 1
        return self.done == len(customers)
