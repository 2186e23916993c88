"""Shifts within routes that may lengthen them."""

import numpy as np

from tabukit import Ints, Random, Search, Shared, native
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.routing import Draft, Network, Plan, RouteEvaluator


@native
class IntraRouteShifts(Shared):
    """The intra-route perturbation, IRP, of Liu and Shen (1999)."""

    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator
    feasibility: Feasibility
    random: Random
    members: Ints  # the visits of the route at hand

    def setup(self, search: Search) -> None:
        self.members = np.zeros(self.network.places, np.int64)

    def run(self, slack: float, most: int) -> None:
        """Shift up to `most` visits in each route, each once, and each at no more cost than a
        share `slack` of the three arcs that it replaces."""
        for route in range(self.network.route_count()):
            size = self.plan.size(route)
            visit = self.plan.first(route)
            left = most
            if size < 2:
                continue
            for index in range(size):
                self.members[index] = visit
                visit = self.plan.next[visit]
            start = self.random.below(size)
            for index in range(start, start + size):
                if left and self._shift(self.members[index % size], slack):
                    left -= 1

    def _shift(self, visit: int, slack: float) -> bool:
        network, plan = self.network, self.plan
        route = self.plan.route_of[visit]
        before = plan.previous[visit]
        rate = network.distance_cost[route]
        replaced = plan.gap[before] + plan.gap[visit]
        saved = rate * (replaced - network.distance(before, plan.next[visit]))
        saved += self.evaluator.relief(route)
        for after in self.feasibility.places_without(visit, visit):
            allowance = slack * rate * (replaced + plan.gap[after])
            if after != before and rate * plan.detour(visit, after) - saved <= allowance:
                self.draft.begin(visit)
                self.draft.relocate(visit, visit, after)
                if self.feasibility.cost() <= allowance:
                    self.evaluator.make()
                    return True
        return False
