"""How often each customer has changed routes."""

import numpy as np

from tabukit import Ints, Search, Shared, inline, native
from tabukit.routing import Network, Plan


@native
class RouteChanges(Shared):
    """Counts each customer's changes of route. It watches the plan, so it works with any moves."""

    network: Network
    plan: Plan
    counts: Ints  # by customer
    routes: Ints  # by visit, the route that it was last seen in; -1 before that
    seen_at: int  # the plan's clock at the last count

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
                self.routes[visit] = route
                visit = plan.next[visit]
        self.seen_at = plan.clock
