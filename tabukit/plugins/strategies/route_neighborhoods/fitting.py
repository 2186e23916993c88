"""Changes to the plan that break no limit."""

import math

import numpy as np

from tabukit import TOLERANCE, Change, Ints, Search, Shared, inline, native
from tabukit.routing import UNSERVED, Draft, Network, Plan, RouteEvaluator, windows


@native
class Fitting(Shared):
    """Says what fits. A quick test rules out most places, and the evaluator judges the rest, so
    every limit and cost that it knows counts. Its methods overwrite the draft."""

    change: Change
    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator
    found: Ints

    def setup(self, search: Search) -> None:
        self.found = np.zeros(self.network.places + 1, np.int64)

    def cost(self) -> float:
        """What the draft adds to the cost of its routes; infinity if it adds to a violation."""
        if self.evaluator.price_routes(math.inf) == math.inf or self.breaks():
            return math.inf
        return self.change.cost

    @inline
    def breaks(self) -> bool:
        """Whether the move that was last priced adds to a violation of its routes."""
        for constraint in range(len(self.change.violations)):
            if self.change.violations[constraint] > TOLERANCE / 4 and constraint != UNSERVED:
                return True
        return False

    @inline
    def has_room(self, route: int, load: float) -> bool:
        return load <= 0 or load <= self.plan.room(route) + TOLERANCE

    @inline
    def lateness(self, head: int, first: int, last: int, tail: int) -> float:
        """At least the window violation of a route with one visit, or two, between two nodes."""
        network, timing = self.network, self.evaluator.timing
        if not network.has_windows:
            return 0.0
        arrival = timing.ready[head] + network.duration(head, first)
        late = 0.0
        if last != first:
            late = windows.lateness(network, first, arrival)
            arrival = windows.departure(network, first, arrival) + network.duration(first, last)
        onward = network.duration(last, tail)
        late += windows.pass_through(network, last, arrival, onward, timing.due[tail])[0]
        return max(0.0, late - TOLERANCE)

    @inline
    def in_time(self, head: int, visit: int, tail: int) -> bool:
        """False if a visit between two nodes would surely break a window."""
        timing = self.evaluator.timing
        return self.passes(head, timing.ready[head], visit, tail, timing.due[tail])

    @inline
    def passes(self, head: int, ready: float, visit: int, tail: int, due: float) -> bool:
        """The same for other times of leaving the first node and of being due at the second."""
        network = self.network
        if not network.has_windows:
            return True
        arrival = ready + network.duration(head, visit)
        onward = network.duration(visit, tail)
        return windows.pass_through(network, visit, arrival, onward, due)[0] <= TOLERANCE

    def places(self, visit: int, route: int) -> Ints:
        """The nodes of a route that a visit could follow `in_time`, until the next call."""
        plan, ready, count = self.plan, self.evaluator.timing.ready, 0
        head = self.network.start(route)
        end = self.network.end(route)
        while head != end and ready[head] <= self.network.latest[visit] + TOLERANCE:
            self.found[count] = head
            count += self.in_time(head, visit, plan.next[head])
            head = plan.next[head]
        return self.found[:count]

    def places_without(self, visit: int, other: int) -> Ints:
        """The same in another visit's route once that has left, from where it was outward."""
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        route, count = plan.route_of[other], 0
        head = plan.previous[other]
        tail = plan.next[other]
        due = timing.due[tail]
        soonest = network.earliest[visit] + network.service[visit]
        while due + TOLERANCE >= soonest or not network.has_windows:
            self.found[count] = head
            count += self.passes(head, timing.ready[head], visit, tail, due)
            if head == network.start(route):
                break
            due = windows.latest_arrival(network, head, network.duration(head, tail), due)
            head, tail = plan.previous[head], head
        head = plan.previous[other]
        tail = plan.next[other]
        ready = timing.ready[head]
        while tail != network.end(route) and ready <= network.latest[visit] + TOLERANCE:
            ready = windows.leaving(network, head, ready, tail)
            head, tail = tail, plan.next[tail]
            self.found[count] = head
            count += self.passes(head, ready, visit, tail, timing.due[tail])
        return self.found[:count]

    def draft_in_place_of(self, visit: int, other: int, after: int) -> None:
        """Describe an unrouted visit after a node, and another of that route leaving the plan."""
        plan, draft = self.plan, self.draft
        draft.begin(visit, other)
        if plan.position[after] < plan.position[other]:
            draft.between(after, plan.next[other])
            draft.visit(visit)
            draft.forward(plan.next[after], plan.previous[other])
        else:
            draft.between(plan.previous[other], plan.next[after])
            draft.forward(plan.next[other], after)
            draft.visit(visit)
        draft.drop(other)

    @inline
    def insertion(self, visit: int, after: int) -> float:
        """The `cost` of a visit after a node. The draft describes it."""
        self.draft.begin(visit)
        self.draft.put_in(visit, after)
        return self.cost()

    def insert(self, visit: int, after: int) -> None:
        self.draft.begin(visit)
        self.draft.put_in(visit, after)
        self.evaluator.make()

    @inline
    def arrivals(self, visit: int, after: int) -> tuple[float, float]:
        """When the vehicle gets to the node that follows `after`, without the visit and with it."""
        network = self.network
        following = self.plan.next[after]
        leave = network.earliest[after]
        if network.has_windows:
            leave = max(leave, self.evaluator.timing.ready[after])
        onward = windows.leaving(network, after, leave, visit) + network.duration(visit, following)
        return leave + network.duration(after, following), onward

    def vehicle_for(self, visit: int) -> int:
        """The free vehicle that serves a visit alone at the least cost for its size, or -1."""
        network = self.network
        found = -1
        least = (math.inf, math.inf)
        for route in self.plan.routes_on(network.day[visit]):
            if self.plan.size(route) == 0:
                cost = self.insertion(visit, network.start(route))
                price = (cost / max(network.capacity[route], TOLERANCE), cost)
                if cost < math.inf and price < least:
                    found, least = route, price
        return found
