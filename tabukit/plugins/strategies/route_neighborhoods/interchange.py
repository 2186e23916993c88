"""The moves between the routes of a route neighborhood: IRIM of Liu and Shen (1999)."""

import attrs
import numpy as np

from tabukit import TOLERANCE, Choice, Ints, Search, inline, native, parameter
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.routing import WINDOW, RouteMove


@native
class Interchange(RouteMove):
    """Move a visit to another route of its route neighborhood, in return for no visit, for one,
    or for two in a row (Liu and Shen, 1999)."""

    radius: int | None = parameter(
        None,
        "ξ, how many routes to try on either side of its own; auto: as in the construction, or 1",
        attrs.validators.ge(0),
        attrs.validators.le(10**6),
    )
    first: bool = parameter(
        False, "end a scan at the first visit that has an improving move, and go on from there"
    )

    ring: Ring
    feasibility: Feasibility
    own_radius: int  # -1 to use the ring's radius
    visits: Ints  # of all customers on all days
    cursor: int  # the position in `visits` at which the next scan begins
    settled: Ints  # by visit, the plan's clock when a descent last found no move for it
    most_lateness: float  # that a move into the route at hand might still be worth
    version: int  # the ring's, for which `settled` holds

    def setup(self, search: Search) -> None:
        network = self.network
        self.own_radius = -1 if self.radius is None else self.radius
        self.ring.reserve(self.own_radius)
        self.visits = (
            network.places * np.arange(network.days)[:, None] + network.customers
        ).ravel()
        self.settled = np.zeros(network.visits, np.int64)

    def scan(self, choice: Choice) -> None:
        plan = self.plan
        ring = self.ring
        descending = self.first and choice.bar <= 0
        radius = ring.radius if self.own_radius < 0 else self.own_radius
        ring.sync()
        if self.version != ring.version:
            self.version = ring.version
            self.settled[:] = 0
        for _ in range(len(self.visits)):
            visit = self.visits[self.cursor]
            bar = choice.bar
            self.cursor = self.cursor + 1 if self.cursor + 1 < len(self.visits) else 0
            own = plan.route_of[visit]
            if own < 0:
                continue
            since = (
                self.settled[visit] if descending and plan.stamp[own] <= self.settled[visit] else 0
            )
            for route in ring.around(visit, radius)[1:]:
                if plan.stamp[route] > since:
                    self._try_route(visit, route, choice)
            self._try_empty_routes(visit, choice)
            if self.first and choice.bar < min(bar, 0.0):
                return
            if descending:
                self.settled[visit] = plan.clock

    def _try_empty_routes(self, visit: int, choice: Choice) -> None:
        """The empty routes are in every neighborhood."""
        plan, group = self.plan, self.network.group
        own = self.plan.route_of[visit]
        day = self.network.day[visit]
        for route in plan.routes_on(day)[self.ring.sizes[day] :]:
            if plan.size(own) > 1 or group[own] != group[route]:
                self._try_route(visit, route, choice)

    def _try_route(self, visit: int, route: int, choice: Choice) -> None:
        network, plan, timing = self.network, self.plan, self.evaluator.timing
        before = plan.previous[visit]
        beyond = plan.next[visit]
        own = plan.route_of[visit]
        replaced = plan.gap[before] + plan.gap[visit]
        head = network.start(route)
        end = network.end(route)
        own_rate = network.distance_cost[own]
        rate = network.distance_cost[route]
        removal = own_rate * (network.distance(before, beyond) - replaced)
        # No move whose distance costs this much, or that is this late, can be under the bar.
        ceiling = choice.bar - self._best_case(own, 1) - self._best_case(route, 0)
        saving = own_rate * plan.length(own) + rate * plan.length(route)
        weight = max(self.evaluator.state.weights[WINDOW], 1e-100)
        self.most_lateness = most_lateness = max(0.0, ceiling + saving) / weight + TOLERANCE
        latest = network.latest[visit] + most_lateness
        soonest = network.earliest[visit] + network.service[visit] - most_lateness
        while head != end and timing.due[self._third(head)] < soonest:
            head = plan.next[head]
        while head != end and timing.ready[head] <= latest:
            first = plan.next[head]
            there = network.distance(head, visit) - plan.gap[head]
            if removal + rate * (there + network.distance(visit, first)) < ceiling:
                self._try(visit, head, head, choice)
            here = network.distance(before, first) - replaced
            last = first
            for _ in range(2):
                if last == end:
                    break
                there -= plan.gap[last]
                cost = own_rate * (here + network.distance(last, beyond))
                if cost + rate * (there + network.distance(visit, plan.next[last])) < ceiling:
                    self._try(visit, head, last, choice)
                here = here + plan.gap[last]
                last = plan.next[last]
            head = first

    @inline
    def _third(self, node: int) -> int:
        """Three nodes on, or the end of the route, which is its own next."""
        return self.plan.next[self.plan.next[self.plan.next[node]]]

    @inline
    def _best_case(self, route: int, leaving: int) -> float:
        """The least that a route can add, distance aside, if it loses up to `leaving` visits."""
        size = self.plan.size(route)
        evaluator = self.evaluator
        if size == 0:
            return evaluator.bound(route, 0.0, 0.0, 1)
        return evaluator.bound(route, 0.0, -self.plan.load(route), -1 if size == leaving else 0)

    def _try(self, visit: int, head: int, last: int, choice: Choice) -> None:
        """Exchange the visit with what follows `head` up to `last`."""
        plan, feasibility = self.plan, self.feasibility
        before = self.plan.previous[visit]
        late = feasibility.lateness(head, visit, visit, plan.next[last])
        if last != head:
            late += feasibility.lateness(before, plan.next[head], last, plan.next[visit])
        if late <= self.most_lateness:
            self.draft.begin(visit, -1 if last == head else plan.next[head])
            self.draft.exchange(before, visit, head, last)
            self.evaluator.offer(choice)
