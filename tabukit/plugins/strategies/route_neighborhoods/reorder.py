"""The move of a visit within its own route."""

import numpy as np

from tabukit import Choice, Ints, Search, native
from tabukit.routing import RouteMove

_REACH = 100  # the most positions that a visit moves, which keeps a scan of long routes linear


@native
class Reorder(RouteMove):
    """Move a visit to another place in its own route."""

    settled: Ints  # by route, the stamp at which no move in it was improving

    def setup(self, search: Search) -> None:
        self.settled = np.zeros_like(self.plan.stamp)

    def scan(self, choice: Choice) -> None:
        plan = self.plan
        for day in range(self.network.days):
            for route in plan.routes_on(day):
                if choice.bar > 0 or self.settled[route] != plan.stamp[route]:
                    descending = choice.bar <= 0
                    visit = plan.first(route)
                    least = 0.0
                    while self.network.is_visit(visit):
                        least = min(least, self._try(visit, choice))
                        visit = plan.next[visit]
                    if descending and least == 0:
                        self.settled[route] = plan.stamp[route]

    def _try(self, visit: int, choice: Choice) -> float:
        """Offer the moves of one visit. Returns the least delta seen, if that is a gain."""
        network, plan, evaluator = self.network, self.plan, self.evaluator
        route = plan.route_of[visit]
        before = plan.previous[visit]
        least = 0.0
        saved = plan.gap[before] + plan.gap[visit] - network.distance(before, plan.next[visit])
        after = visit
        for _ in range(min(_REACH, plan.position[visit])):
            after = plan.previous[after]
        while after != network.end(route) and plan.position[after] - plan.position[visit] < _REACH:
            bar = max(choice.bar, -1e-9)
            if (
                after != before
                and after != visit
                and (evaluator.bound(route, plan.detour(visit, after) - saved, 0.0, 0) < bar)
            ):
                self.draft.begin(visit)
                self.draft.relocate(visit, visit, after)
                delta = evaluator.price(bar)
                if delta < bar:
                    least = min(least, delta)
                    choice.offer()
            after = plan.next[after]
        return least
