"""The visits that a construction has yet to place."""

import math

import numpy as np

from tabukit import TOLERANCE, Floats, Ints, Search, Shared, inline, native
from tabukit.routing import Insertions, Network, Plan, RouteEvaluator


@native
class Unrouted(Shared):
    """A list of visits that are not in the plan.

    The workload of some visits is their demand, or their number if no customer has a demand.
    """

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    insertions: Insertions
    slots: Ints  # the first `count` are the unrouted visits
    count: int
    loads: Floats  # by day
    required: float  # the prize from which a customer is to be routed
    has_demands: bool  # whether any customer has a demand
    capacity: float  # the most workload that a vehicle holds

    def setup(self, search: Search) -> None:
        self.slots = np.zeros(self.network.visits, np.int64)
        self.loads = np.zeros(self.network.days)
        self.required = self.network.skip_cost or math.inf
        self.has_demands = bool(self.network.demand[self.network.customers].any())
        self.capacity = (self.network.capacity.max() or math.inf) if self.has_demands else math.inf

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
                missing = self._lightest_pattern(customer) & ~plan.days_of[customer]
                for day in range(network.days):
                    if missing >> day & 1:
                        self.add(network.visit(customer, day))
                        self.loads[day] += network.demand[customer]

    def _lightest_pattern(self, customer: int) -> int:
        days = self.plan.days_of[customer]
        least = math.inf
        found = 0
        for pattern in self.network.patterns(customer):
            heaviest = 0.0
            for day in range(self.network.days):
                if pattern >> day & 1:
                    heaviest = max(heaviest, self.loads[day])
            if pattern & days == days and heaviest < least:
                least = heaviest
                found = pattern
        return found

    @inline
    def add(self, visit: int) -> None:
        self.slots[self.count] = visit
        self.count += 1

    def prune(self) -> None:
        """Take off the list the visits that have entered the plan."""
        listed = self.visits()
        self.count = 0
        for visit in listed:
            if self.plan.route_of[visit] < 0:
                self.add(visit)

    def workload(self, day: int) -> float:
        """The workload of a day's unrouted visits, or of all days' for -1."""
        total = 0.0
        for visit in self.visits():
            if day < 0 or self.network.day[visit] == day:
                total += self.network.demand[visit] if self.has_demands else 1.0
        return total

    @inline
    def _workload_of(self, route: int) -> float:
        return self.plan.load(route) if self.has_demands else float(self.plan.size(route))

    def route_workloads(self) -> tuple[float, float]:
        """The largest and the mean workload among the routes in use."""
        largest = 0.0
        total = 0.0
        for route in range(self.network.route_count()):
            largest = max(largest, self._workload_of(route))
            total = total + self._workload_of(route)
        return largest, total / max(1, self.plan.used)

    def might_fit(self) -> bool:
        """Whether the routes in use have the capacity for all unrouted visits."""
        spare = 0.0
        for route in range(self.network.route_count()):
            if self.plan.size(route):
                spare += self.plan.room(route)
        return not self.has_demands or self.workload(-1) <= spare + TOLERANCE

    def utilization(self, route: int) -> float:
        """A route's workload over its capacity, or undivided if some vehicle has no limit."""
        if self.capacity == math.inf:
            return self._workload_of(route)
        return self._workload_of(route) / (self.network.capacity[route] or 1.0)

    def force(self, most: int) -> None:
        """Put up to `most` unrouted visits where the penalties are least, since no place fits.

        A customer that may be skipped is left out instead, on all its days.
        """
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
