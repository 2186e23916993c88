"""The visits that a construction has yet to place."""

import math

import numpy as np

from tabukit import TOLERANCE, Floats, Ints, Search, Shared, inline, native
from tabukit.routing import Insertions, Network, Plan, RouteEvaluator


@native
class Unrouted(Shared):
    """A list of visits that are not in the plan.

    Their bulk, and a route's, is the demand; or the number of visits if no customer has any.
    """

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    insertions: Insertions
    slots: Ints
    count: int
    loads: Floats  # by day
    required: float  # the prize from which a customer is to be routed
    weighed: bool  # whether bulk is demand
    capacity: float  # the most bulk that a vehicle holds

    def setup(self, search: Search) -> None:
        self.slots = np.zeros(self.network.visits, np.int64)
        self.loads = np.zeros(self.network.days)
        self.required = self.network.skip_cost or math.inf
        self.weighed = bool(self.network.demand[self.network.customers].any())
        self.capacity = (self.network.capacity.max() or math.inf) if self.weighed else math.inf

    @inline
    def visits(self) -> Ints:
        return self.slots[: self.count]

    def gather(self) -> None:
        """List what the required customers lack, each on the pattern with the lightest days."""
        network, plan = self.network, self.plan
        self.evaluator.measure()
        self.count = 0
        self.loads[:] = 0.0
        for route in range(network.route_count()):
            self.loads[network.day[network.start(route)]] += plan.load(route)
        for customer in network.customers:
            if plan.absent_index[customer] >= 0 and network.prize[customer] >= self.required:
                missing = self._lightest(customer) & ~plan.days_of[customer]
                for day in range(network.days):
                    if missing >> day & 1:
                        self.add(network.visit(customer, day))
                        self.loads[day] += network.demand[customer]

    def _lightest(self, customer: int) -> int:
        days = self.plan.days_of[customer]
        least = math.inf
        found = 0
        for pattern in self.network.patterns(customer):
            heaviest = 0.0
            for day in range(self.network.days):
                if pattern >> day & 1:
                    heaviest = max(heaviest, self.loads[day])
            if pattern & days == days and heaviest < least:
                least, found = heaviest, pattern
        return found

    @inline
    def add(self, visit: int) -> None:
        self.slots[self.count] = visit
        self.count += 1

    def prune(self) -> None:
        """Strike off the visits that have entered the plan."""
        listed = self.visits()
        self.count = 0
        for visit in listed:
            if self.plan.route_of[visit] < 0:
                self.add(visit)

    def bulk(self, day: int) -> float:
        """Of a day's unrouted visits, or of all for -1."""
        total = 0.0
        for visit in self.visits():
            if day < 0 or self.network.day[visit] == day:
                total += self.network.demand[visit] if self.weighed else 1.0
        return total

    @inline
    def _bulk_of(self, route: int) -> float:
        return self.plan.load(route) if self.weighed else float(self.plan.size(route))

    def route_bulks(self) -> tuple[float, float]:
        """The largest and the mean among the routes in use."""
        largest, total = 0.0, 0.0
        for route in range(self.network.route_count()):
            largest = max(largest, self._bulk_of(route))
            total = total + self._bulk_of(route)
        return largest, total / max(1, self.plan.used)

    def might_fit(self) -> bool:
        """Whether the routes in use have the capacity for all unrouted visits."""
        spare = 0.0
        for route in range(self.network.route_count()):
            if self.plan.size(route):
                spare += self.plan.room(route)
        return not self.weighed or self.bulk(-1) <= spare + TOLERANCE

    def utilization(self, route: int) -> float:
        """A route's bulk as a share of its capacity, or itself if some vehicle has no limit."""
        if self.capacity == math.inf:
            return self._bulk_of(route)
        return self._bulk_of(route) / (self.network.capacity[route] or 1.0)

    def force(self, most: int) -> None:
        """For want of a place that fits, put some of the visits where the penalties are least.
        A customer that may be skipped is, on all its days."""
        network, draft = self.network, self.evaluator.draft
        for _ in range(min(most, self.count)):
            self.count -= 1
            customer = network.place[self.slots[self.count]]
            if not network.is_optional(customer):
                self.insertions.place(self.slots[self.count])
                continue
            for visit in range(customer, network.visits, network.places):
                if self.plan.route_of[visit] >= 0:
                    draft.begin(visit)
                    draft.take_out(visit)
                    draft.drop(visit)
                    self.evaluator.make()
