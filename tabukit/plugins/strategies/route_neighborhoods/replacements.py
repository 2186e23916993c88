"""Which visits of a route an unrouted visit could replace, if it may take any place there."""

import math

import numpy as np

from tabukit import TOLERANCE, Floats, Ints, Search, Shared, inline, native
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.routing import Network, Plan, RouteEvaluator, windows


@native
class Replacements(Shared):
    """Finds the replacements that the windows allow, in about linear time.

    The best times that a route could have with any one visit left out rule out most places.
    """

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    feasibility: Feasibility

    ready: Floats  # by node, the earliest departure if any one visit before it is left out
    due: Floats  # by node, the latest arrival if any one visit after it is left out
    stamps: Ints  # by route, the stamp for which `ready` and `due` hold
    # The answer of `survey`, by the visit that would be replaced.
    after: Ints  # the node to follow, of the least detour; -1 if the visit cannot be replaced
    detours: Floats

    def setup(self, search: Search) -> None:
        self.ready, self.due, self.detours = np.zeros((3, len(self.plan.next)))
        self.after = np.zeros_like(self.plan.next)
        self.stamps = np.zeros_like(self.plan.stamp)

    def survey(self, visit: int, route: int) -> None:
        """For each visit of a route, find where the unrouted `visit` could go if that one left."""
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        feasibility = self.feasibility
        if self.stamps[route] != plan.stamp[route]:
            self._find_best_times(route)
        head = network.start(route)
        end = network.end(route)
        other = plan.first(route)
        while other != end:
            self.after[other] = -1
            self.detours[other] = math.inf
            other = plan.next[other]
        while head != end:
            tail = plan.next[head]
            if tail != end and feasibility.fits_between(
                head, timing.ready[head], visit, plan.next[tail], timing.due[plan.next[tail]]
            ):
                detour = network.distance(head, visit) + network.distance(visit, plan.next[tail])
                self._note(tail, head, detour - network.distance(head, plan.next[tail]))
            if tail != end and feasibility.fits_between(
                head, timing.ready[head], visit, tail, self.due[tail]
            ):
                self._look_ahead(visit, head, end)
            if head != network.start(route) and feasibility.fits_between(
                head, self.ready[head], visit, tail, timing.due[tail]
            ):
                self._look_back(visit, head, network.start(route))
            head = tail

    def _find_best_times(self, route: int) -> None:
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        start = network.start(route)
        end = network.end(route)
        self.stamps[route] = plan.stamp[route]
        node = plan.first(route)
        self.ready[node] = timing.ready[node]
        while node != end and plan.next[node] != end:
            before = plan.previous[node]
            following = plan.next[node]
            self.ready[following] = min(
                self._onward(node, self.ready[node], following),
                self._onward(before, timing.ready[before], following),
            )
            node = following
        self.due[node] = timing.due[node]
        while node != start and plan.previous[node] != start:
            before = plan.previous[node]
            following = plan.next[node]
            self.due[before] = max(
                self._backward(before, node, self.due[node]),
                self._backward(before, following, timing.due[following]),
            )
            node = before

    def _look_ahead(self, visit: int, head: int, end: int) -> None:
        """With the visit after `head`, try leaving out each later visit but the next one."""
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        detour = plan.detour(visit, head)
        last = visit
        node = plan.next[head]
        ready = self._onward(head, timing.ready[head], visit)
        while (
            plan.next[node] != end
            and ready + network.duration(last, node) <= self.due[node] + TOLERANCE
        ):
            ready = self._onward(last, ready, node)
            last = node
            node = plan.next[node]
            beyond = plan.next[node]
            if ready + network.duration(last, beyond) <= timing.due[beyond] + TOLERANCE:
                self._note(node, head, detour)

    def _look_back(self, visit: int, head: int, start: int) -> None:
        """With the visit after `head`, try leaving out each visit before `head`."""
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        detour = plan.detour(visit, head)
        last = visit
        node = head
        due = self._backward(visit, plan.next[head], timing.due[plan.next[head]])
        while (
            plan.previous[node] != start
            and self.ready[node] + network.duration(node, last) <= due + TOLERANCE
        ):
            due = self._backward(node, last, due)
            last = node
            node = plan.previous[node]
            before = plan.previous[node]
            if timing.ready[before] + network.duration(before, last) <= due + TOLERANCE:
                self._note(node, head, detour)

    @inline
    def _note(self, other: int, after: int, detour: float) -> None:
        if detour < self.detours[other]:
            self.after[other] = after
            self.detours[other] = detour

    @inline
    def _onward(self, head: int, ready: float, node: int) -> float:
        """When the vehicle leaves a node, having left another for it at `ready`."""
        return windows.leaving(self.network, head, ready, node)

    @inline
    def _backward(self, node: int, tail: int, due: float) -> float:
        """The latest arrival at a node, for the vehicle to reach another from it by `due`."""
        return windows.latest_arrival(self.network, node, self.network.duration(node, tail), due)
