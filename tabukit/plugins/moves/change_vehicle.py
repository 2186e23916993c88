import math

import attrs

from tabukit import Choice, Random, native, parameter
from tabukit.routing import RouteMove


@native
class ChangeVehicle(RouteMove):
    """Give a whole route to a vehicle of another depot or type, which hands over its own.

    The new depot enters the loop of visits where that is shortest, or where the old one was.
    """

    minds_stations = True

    sample: int = parameter(50, "the most routes to look at in a scan", attrs.validators.ge(1))

    random: Random

    def scan(self, choice: Choice) -> None:
        plan, group = self.plan, self.network.group
        if len(plan.group_used) == self.network.days:
            return  # all vehicles are alike
        routes = plan.routes_on(self.random.below(self.network.days))
        for index in range(min(self.sample, len(routes))):
            route = routes[index if len(routes) <= self.sample else self.random.below(len(routes))]
            for other in routes if plan.size(route) else routes[:0]:
                if group[route] != group[other]:
                    self._try(
                        route, other, self._entry(route, other), self._entry(other, route), choice
                    )
                    if self.network.has_windows:
                        self._try(route, other, plan.first(route), plan.first(other), choice)

    def _entry(self, route: int, vehicle: int) -> int:
        """The visit of a route that another vehicle had best drive to first."""
        network, plan = self.network, self.plan
        start = network.start(vehicle)
        end = network.end(vehicle)
        least = math.inf
        last = plan.last(route)
        visit = plan.first(route)
        best = plan.first(route)
        while network.is_visit(visit):
            added = network.distance(last, end) + network.distance(start, visit)
            added -= network.distance(last, visit)
            if added < least:
                least, best = added, visit
            last, visit = visit, plan.next[visit]
        return best

    def _try(self, route: int, other: int, entry: int, other_entry: int, choice: Choice) -> None:
        network, plan, draft = self.network, self.plan, self.draft
        draft.begin(entry)
        for taker, giver, first in ((other, route, entry), (route, other, other_entry)):
            draft.between(network.start(taker), network.end(taker))
            draft.forward(first, plan.last(giver))
            draft.forward(plan.first(giver), plan.previous[first])
        self.evaluator.offer(choice)
