"""Tests of whether a change to the plan breaks a limit."""

import math

import numpy as np

from tabukit import TOLERANCE, Change, Ints, Search, Shared, inline, native
from tabukit.routing import UNSERVED, Draft, Network, Plan, RouteEvaluator, windows


@native
class Feasibility(Shared):
    """Finds the places where a visit breaks no limit.

    A quick test of the windows rules out most places. The evaluator judges the rest, so every
    limit and cost that it knows counts. The methods overwrite the draft.
    """

    change: Change
    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator
    found: Ints  # holds the answers of `places` and `places_without`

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
        """A lower bound on a route's window violation if the visits `first` and `last`, which may
        be the same, are all that lies between the nodes `head` and `tail`."""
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
        return self.fits_between(head, timing.ready[head], visit, tail, timing.due[tail])

    @inline
    def fits_between(self, head: int, ready: float, visit: int, tail: int, due: float) -> bool:
        """Whether a vehicle that leaves `head` at the time `ready` can serve a visit on time and
        reach `tail` by the time `due`."""
        network = self.network
        if not network.has_windows:
            return True
        arrival = ready + network.duration(head, visit)
        onward = network.duration(visit, tail)
        return windows.pass_through(network, visit, arrival, onward, due)[0] <= TOLERANCE

    def places(self, visit: int, route: int) -> Ints:
        """The nodes of a route that a visit could follow in time. The next call overwrites them."""
        plan, ready = self.plan, self.evaluator.timing.ready
        count = 0
        head = self.network.start(route)
        end = self.network.end(route)
        while head != end and ready[head] <= self.network.latest[visit] + TOLERANCE:
            self.found[count] = head
            count += self.in_time(head, visit, plan.next[head])
            head = plan.next[head]
        return self.found[:count]

    def places_without(self, visit: int, other: int) -> Ints:
        """The nodes that `visit` could follow in time if `other` left its route.

        They run from the place of `other` back to the start, and then on to the end. The next call
        overwrites them.
        """
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        route = plan.route_of[other]
        count = 0
        head = plan.previous[other]
        tail = plan.next[other]
        due = timing.due[tail]
        soonest = network.earliest[visit] + network.service[visit]
        while due + TOLERANCE >= soonest or not network.has_windows:
            self.found[count] = head
            count += self.fits_between(head, timing.ready[head], visit, tail, due)
            if head == network.start(route):
                break
            due = windows.latest_arrival(network, head, network.duration(head, tail), due)
            tail = head
            head = plan.previous[head]
        head = plan.previous[other]
        tail = plan.next[other]
        ready = timing.ready[head]
        while tail != network.end(route) and ready <= network.latest[visit] + TOLERANCE:
            ready = windows.leaving(network, head, ready, tail)
            head = tail
            tail = plan.next[tail]
            self.found[count] = head
            count += self.fits_between(head, ready, visit, tail, timing.due[tail])
        return self.found[:count]

    def draft_in_place_of(self, visit: int, other: int, after: int) -> None:
        """Draft that an unrouted visit follows the node `after`, and `other` leaves the plan."""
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
        """Draft a visit after a node, and return the draft's `cost`."""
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
        """The empty route that serves a visit alone at the least cost per capacity, or -1."""
        network = self.network
        found = -1
        least = (math.inf, math.inf)
        for route in self.plan.routes_on(network.day[visit]):
            if self.plan.size(route) == 0:
                cost = self.insertion(visit, network.start(route))
                price = (cost / max(network.capacity[route], TOLERANCE), cost)
                if cost < math.inf and price < least:
                    found = route
                    least = price
        return found
