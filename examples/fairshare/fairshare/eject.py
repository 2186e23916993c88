"""An example of a routing move."""

import math

import attrs

from tabukit import Choice, Random, native, parameter
from tabukit.routing import Insertions, Neighbors, RouteMove

NEIGHBORS_TRIED = 5


@native
class Eject(RouteMove):
    """A visit replaces a neighbor, and the neighbor moves to its best place in a third route."""

    sample: int = parameter(10, "how many random visits to try", attrs.validators.ge(1))

    neighbors: Neighbors
    insertions: Insertions
    random: Random

    def scan(self, choice: Choice) -> None:
        network, plan = self.network, self.plan
        for _ in range(self.sample):
            visit = self.random.below(network.visits)
            for neighbor in self.neighbors.near[network.place[visit], :NEIGHBORS_TRIED]:
                other = network.visit(neighbor, network.day[visit])
                route, other_route = plan.route_of[visit], plan.route_of[other]
                if route >= 0 and other_route >= 0 and route != other_route:  # -1 is unserved
                    self._offer_ejection(visit, other, choice)

    def _offer_ejection(self, visit: int, other: int, choice: Choice) -> None:
        """Offer the move in which `visit` replaces `other`, if a third route can take `other`."""
        plan, draft = self.plan, self.draft
        best_price = math.inf
        best_after = -1  # the node after which `other` will be inserted
        for route in plan.routes_on(self.network.day[visit]):
            is_third = route != plan.route_of[visit] and route != plan.route_of[other]
            if is_third and self.insertions.floor(other, route) < best_price:
                best_price, after = self.insertions.best(other, route, best_price)
                best_after = after if after >= 0 else best_after
        if best_after >= 0:
            draft.begin(visit, other)
            draft.take_out(visit)
            draft.between(plan.previous[other], plan.next[other])
            draft.visit(visit)
            draft.put_in(other, best_after)
            self.evaluator.offer(choice)
