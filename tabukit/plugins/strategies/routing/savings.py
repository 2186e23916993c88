from typing import cast

import numpy as np

from tabukit import (
    TOLERANCE,
    BoolMatrix,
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

    Each customer starts at the nearest depot with a vehicle that admits it, on a random pattern of
    days. What no vehicle is left for, what a given start lacks, and shipments
    and groups go in by cheapest insertion.
    """

    supports = ("routes",)
    moves_requests = True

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
    choices: Ints  # the fewest types of vehicle that admit one of its visits
    times: FloatMatrix
    stops: Ints
    done: int = -1  # how many customers have been checked for missing visits

    def setup(self, search: Search) -> None:
        network, visits = self.network, self.network.visits
        self.vehicle, self.next, self.previous = np.full((3, visits), -1)
        self.far_end = np.arange(visits)
        self.stops = np.zeros(network.places, np.int64)
        self.load = network.demand[:visits].copy()
        zeros = np.zeros(len(network.place))
        self.choices = np.zeros(visits, np.int64)
        problem = cast(RoutingProblem, search.problem)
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
        if problem.all_constraints:
            admitted = np.zeros(table.shape, bool)
            self._find_admitted(models, admitted)
            table = np.where(admitted | ~admitted.any(axis=0), table, np.inf)
            self.choices[:] = admitted.sum(axis=0)[network.place[: network.visits]]
        home = models[table.argmin(axis=0)]
        reach = np.minimum(table.min(axis=0), 1e300)
        self.evaluator.measure()
        home[list(problem.structure.request_of)] = -1  # pairs and groups go in by insertion
        self._choose_days(home)
        near = self.neighbors.near[customers, :_WIDTH]
        saved = reach[customers, None] + reach[near] - self.neighbors.distances[customers, :_WIDTH]
        order = np.argsort(-saved, axis=None, kind="stable")[: (saved >= 0).sum()]
        self._join_all(customers[order // max(1, near.shape[1])], near.ravel()[order])
        heads = np.flatnonzero((self.vehicle >= 0) & (self.previous < 0))
        self._hand_over(heads[np.lexsort((-self.load[heads], self.choices[heads]))])

    def _find_admitted(self, routes: Ints, admitted: BoolMatrix) -> None:
        for row in range(len(routes)):
            for customer in self.network.customers:
                admitted[row, customer] = self.evaluator.rules.admits(routes[row], customer)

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
                one = network.visit(ones[index], day)
                other = network.visit(others[index], day)
                together = 0 <= self.vehicle[one] == self.vehicle[other]
                if (
                    together
                    and self._is_end(one)
                    and self._is_end(other)
                    and self.far_end[one] != other
                ):
                    if turnable:
                        if not self._join(one, other) and self.evaluator.rules.constraint_count:
                            self._join(other, one)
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
        head = self.far_end[last]
        tail = self.far_end[first]
        load = self.load[last] + self.load[first]
        if load > network.capacity[route]:
            return False
        before = segments.stored(self.times, last)
        behind = segments.stored(self.times, first)
        chain = segments.joined(before, network.duration_on(route, last, first), behind)
        if not self._in_time(route, head, chain, tail):
            return False
        rules = self.evaluator.rules
        if rules.constraint_count or self.evaluator.timing.adds_violations:
            count = self._list(first, self._list(head, 0))
            if not self._fits(route, self.stops[:count]):
                return False
        if self.next[last] >= 0:
            self._reverse(last)
        if self.previous[first] >= 0:
            self._reverse(tail)
        self.next[last] = first
        self.previous[first] = last
        self.choices[head] = self.choices[tail] = min(self.choices[last], self.choices[first])
        for end, far_end in ((head, tail), (tail, head)):
            self.far_end[end] = far_end
            self.load[end] = load
            segments.store(self.times, end, chain)
        return True

    def _fits(self, route: int, stops: Ints) -> bool:
        return self.evaluator.rules.fits(route, stops) and self.evaluator.timing.allows(
            route, stops
        )

    def _list(self, end: int, count: int) -> int:
        """Append a chain to `stops`, from one of its ends. Returns the new count."""
        links = self.next if self.previous[end] < 0 else self.previous
        while end >= 0:
            self.stops[count] = end
            end, count = links[end], count + 1
        return count

    def _in_time(self, route: int, head: int, chain: Segment, tail: int) -> bool:
        network, start, end = self.network, self.network.start(route), self.network.end(route)
        whole = segments.joined(
            segments.alone(network, start), network.duration_on(route, start, head), chain
        )
        whole = segments.joined(
            whole, network.duration_on(route, tail, end), segments.alone(network, end)
        )
        return whole[1] < TOLERANCE / 4 and whole[0] <= network.max_duration[route]

    def _reverse(self, visit: int) -> None:
        while visit >= 0:
            following = self.next[visit]
            self.next[visit] = self.previous[visit]
            self.previous[visit] = following
            visit = following

    def _hand_over(self, heads: Ints) -> None:
        """Give each chain the smallest free vehicle at its depot that carries it."""
        network, plan = self.network, self.plan
        for head in heads:
            depot = network.place[network.start(self.vehicle[head])]
            chosen = -1
            stops = self.stops[: self._list(head, 0)]
            for route in plan.routes_on(network.day[head])[::-1]:
                if plan.size(route):
                    break
                if (
                    network.capacity[route] >= self.load[head]
                    and network.place[network.start(route)] == depot
                    and (chosen < 0 or network.capacity[route] < network.capacity[chosen])
                    and self._fits(route, stops)
                ):
                    chosen = route
            if chosen >= 0:
                self.evaluator.routes.put(chosen, stops)

    def _complete(self, count: int) -> bool:
        customers = self.network.customers
        while count and self.done < len(customers):
            customer = customers[self.done]
            if self.plan.absence(customer, self.plan.days_of[customer])[0]:
                self.insertions.serve(customer)
                count -= 1
            self.done += 1
        return self.done == len(customers)
