"""The construction that fills routes with customers in order of angle."""

import math

from tabukit import native
from tabukit.plugins.strategies.routing.filling import Filling
from tabukit.routing import DURATION, LOAD


@native
class Sweep(Filling):
    """Fill one route after another with customers in order of their angle around the nearest
    depot, on random visit patterns (Cordeau, Laporte and Mercier, 2001).

    The last vehicle takes whatever is left. A partial start is completed by cheapest insertion.
    """

    def _draft_fits(self, visit: int, route: int) -> bool:
        """Draft the least detour that keeps the route sorted by the opening of its windows.

        Returns whether the limits on load and duration allow it.
        """
        network, plan, earliest = self.network, self.plan, self.network.earliest
        least = math.inf
        best = plan.last(route)
        after = network.start(route)
        while after != network.end(route):
            following = plan.next[after]
            opens_next = earliest[following] if network.is_visit(following) else math.inf
            if (
                earliest[after] <= earliest[visit] <= opens_next
                and plan.detour(visit, after) < least
            ):
                least = plan.detour(visit, after)
                best = after
            after = following
        self.draft.begin(visit)
        self.draft.put_in(visit, best)
        self.evaluator.price()
        violations = self.evaluator.change.violations
        return violations[LOAD] <= 0 and violations[DURATION] <= 0
