import math

import attrs

from tabukit import Choice, Random, native, parameter
from tabukit.routing import Insertions, Neighbors, RouteMove


@native
class Eject(RouteMove):
    """A visit takes a neighbor's place, and the neighbor moves to its best in a third route."""

    sample: int = parameter(10, "how many random visits to try", attrs.validators.ge(1))

    neighbors: Neighbors
    insertions: Insertions
    random: Random

    def scan(self, choice: Choice) -> None:
        network, plan = self.network, self.plan
        for _ in range(self.sample):
            visit = self.random.below(network.visits)
            for neighbor in self.neighbors.near[network.place[visit], :5]:
                other = network.visit(neighbor, network.day[visit])
                if 0 <= plan.route_of[visit] != plan.route_of[other] >= 0:
                    self._push_out(visit, other, choice)

    def _push_out(self, visit: int, other: int, choice: Choice) -> None:
        plan, draft, least, place = self.plan, self.draft, math.inf, -1
        for route in plan.routes_on(self.network.day[visit]):
            third = route != plan.route_of[visit] and route != plan.route_of[other]
            if third and self.insertions.floor(other, route) < least:
                least, after = self.insertions.best(other, route, least)
                place = after if after >= 0 else place
        if place >= 0:
            draft.begin(visit, other)
            draft.take_out(visit)
            draft.between(plan.previous[other], plan.next[other])
            draft.visit(visit)
            draft.put_in(other, place)
            self.evaluator.offer(choice)
