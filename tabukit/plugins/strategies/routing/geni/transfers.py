"""How often each customer has changed routes."""

import numpy as np

from tabukit import Ints, Search, Shared, inline, native
from tabukit.routing import Network, Plan


@native
class Transfers(Shared):
    """Counts by watching the plan, so it serves under any moves and any diversification."""

    network: Network
    plan: Plan
    counts: Ints  # by customer
    routes: Ints  # by visit, where it was last seen
    seen_at: int  # the plan's clock

    def setup(self, search: Search) -> None:
        self.counts = np.zeros(self.network.places, np.int64)
        self.routes = np.full(self.network.visits, -1)

    @inline
    def update(self) -> None:
        """Call at least once in each iteration."""
        if self.seen_at != self.plan.clock:
            self._count()

    def _count(self) -> None:
        plan = self.plan
        for route in plan.changed_since(self.seen_at):
            visit = plan.first(route)
            while self.network.is_visit(visit):
                self.counts[self.network.place[visit]] += 0 <= self.routes[visit] != route
                self.routes[visit], visit = route, plan.next[visit]
        self.seen_at = plan.clock
