import math

import attrs
import numpy as np

from tabukit import Choice, FloatMatrix, IntMatrix, Ints, Random, Search, inline, native, parameter
from tabukit.routing import Neighbors, RouteMove

_KEPT = 3  # places; taking a visit out spoils two at most
_MOST_VISITS = 200  # in a route; the work grows with its square


@native
class SwapStar(RouteMove):
    """Exchange two visits of neighboring routes, each to its best place (Vidal, 2022)."""

    minds_stations = True

    width: int = parameter(
        5,
        "routes are neighbors if they hold two customers this near in rank",
        attrs.validators.ge(1),
    )
    sample: int | None = parameter(
        None, "look at only so many random routes in a scan; auto: all", attrs.validators.ge(1)
    )
    border: int | None = parameter(
        None,
        "exchange only visits that have one of so many nearest neighbors in the other route; "
        "auto: all",
        attrs.validators.ge(1),
    )

    neighbors: Neighbors
    random: Random
    draws: int
    border_width: int  # `border`, or 0
    candidates: IntMatrix  # a row for each of the two routes
    detours: FloatMatrix  # by customer, the best in the other route
    places: IntMatrix
    seen_in: Ints  # by route, the last turn in which it was a neighbor
    turn: int
    floors: FloatMatrix  # by hash of two routes: their stamps, the weights' sum, the least bound

    def setup(self, search: Search) -> None:
        shape = (self.network.places, _KEPT)
        routes = len(self.network.group)
        self.detours = np.zeros(shape)
        self.places = np.zeros(shape, np.int64)
        self.seen_in = np.zeros(routes, np.int64)
        self.floors = np.zeros((16 * routes + 1, 4))
        self.draws = self.sample or 0
        self.border_width = min(self.border or 0, self.neighbors.around.shape[1])
        self.candidates = np.zeros((2, _MOST_VISITS), np.int64)

    def scan(self, choice: Choice) -> None:
        for day in range(self.network.days):
            routes = self.plan.routes_on(day)
            for index in range(self.draws or len(routes)):
                self._try_neighboring_routes(
                    routes[self.random.below(len(routes)) if self.draws else index], choice
                )

    def _try_neighboring_routes(self, route: int, choice: Choice) -> None:
        network, plan, visit = self.network, self.plan, self.plan.first(route)
        self.turn += 1
        while network.is_visit(visit):
            customer = network.place[visit]
            for neighbor in self.neighbors.around[
                customer, : self.width * network.is_customer(visit)
            ]:
                other = plan.route_of[visit - customer + neighbor]
                if other >= 0 and other != route and self.seen_in[other] != self.turn:
                    self.seen_in[other] = self.turn
                    if not plan.focus.closed[other]:
                        self._consider(min(route, other), max(route, other), choice)
            visit = plan.next[visit]

    def _consider(self, route: int, other: int, choice: Choice) -> None:
        plan = self.plan
        weights = self.evaluator.state.weights.sum()
        known = self.floors[(route * 8191 + other) % len(self.floors)]
        current = known[0] == plan.stamp[route] and known[1] == plan.stamp[other]
        if current and known[2] == weights and known[3] >= choice.bar:
            return
        if max(plan.size(route), plan.size(other)) <= _MOST_VISITS:
            known[0], known[1], known[2] = plan.stamp[route], plan.stamp[other], weights
            known[3] = self._try_all(route, other, choice)

    def _rank_places(self, route: int, other: int, side: int) -> Ints:
        """List the visits that may leave for the other route, and find their best places there."""
        network, plan, visit = self.network, self.plan, self.plan.first(route)
        count = 0
        while network.is_visit(visit):
            if network.is_customer(visit) and self._borders(visit, other):
                self.candidates[side, count] = visit
                count += 1
                self._rank(visit, other)
            visit = plan.next[visit]
        return self.candidates[side, :count]

    @inline
    def _borders(self, visit: int, route: int) -> bool:
        customer = self.network.place[visit]
        borders = self.border_width == 0
        for rank in range(self.border_width):
            borders |= (
                self.plan.route_of[visit - customer + self.neighbors.around[customer, rank]]
                == route
            )
        return borders

    @inline
    def _rank(self, visit: int, route: int) -> None:
        network, plan = self.network, self.plan
        detours = self.detours[network.place[visit]]
        places = self.places[network.place[visit]]
        detours[:], after = math.inf, network.start(route)
        while after != network.end(route):
            detour = plan.detour(visit, after)
            slot = _KEPT - 1
            if detour < detours[slot]:
                while slot and detour < detours[slot - 1]:
                    detours[slot], places[slot] = detours[slot - 1], places[slot - 1]
                    slot -= 1
                detours[slot] = detour
                places[slot] = after
            after = plan.next[after]

    def _try_all(self, route: int, other: int, choice: Choice) -> float:
        network, evaluator = self.network, self.evaluator
        least = math.inf
        partners = self._rank_places(other, route, 0)
        for visit in self._rank_places(route, other, 1):
            for partner in partners:
                load = network.demand[partner] - network.demand[visit]
                here, after = self._replace(visit, partner)
                there, beside = self._replace(partner, visit)
                bound = evaluator.bound(route, here, load, 0)
                bound += evaluator.bound(other, there, -load, 0)
                if bound < choice.bar:
                    self.draft.begin(visit, partner)
                    self._describe(visit, partner, after)
                    self._describe(partner, visit, beside)
                    bound = evaluator.price()
                    choice.offer()
                least = min(least, bound)
        return least

    @inline
    def _replace(self, leaving: int, coming: int) -> tuple[float, int]:
        """The change in a route's distance, and the node that the new visit follows."""
        network, plan, customer = self.network, self.plan, self.network.place[coming]
        head = plan.previous[leaving]
        tail = plan.next[leaving]
        saved = plan.gap[head] + plan.gap[leaving]
        best = head
        least = network.distance(head, coming) + network.distance(coming, tail)
        for slot in range(_KEPT):
            after = self.places[customer, slot]
            if after != head and after != leaving:
                elsewhere = network.distance(head, tail) + self.detours[customer, slot]
                if elsewhere < least:
                    least, best = elsewhere, after
                break
        return least - saved, best

    def _describe(self, leaving: int, coming: int, after: int) -> None:
        plan, draft = self.plan, self.draft
        if plan.position[after] < plan.position[leaving]:
            draft.between(after, plan.next[leaving])
            draft.visit(coming)
            draft.forward(plan.next[after], plan.previous[leaving])
        else:
            draft.between(plan.previous[leaving], plan.next[after])
            draft.forward(plan.next[leaving], after)
            draft.visit(coming)
