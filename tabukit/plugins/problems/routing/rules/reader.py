"""Lists the visits of a route, as it is in the plan, in the draft or in the sketch."""

from typing import Self

import numpy as np

from tabukit import Ints, Native, native
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan


@native
class RouteReader(Native):
    """Lists routes for the rules. Each method returns the visits in order, in an array that the
    next call overwrites."""

    network: Network
    plan: Plan
    draft: Draft
    next: Ints  # the sketch's links, or the plan's in a search that has no sketch
    previous: Ints
    edition: int = 1  # goes up whenever the sketch starts again from the plan
    stops: Ints

    @classmethod
    def of(cls, draft: Draft) -> Self:
        plan = draft.plan
        return cls(
            network=plan.network,
            plan=plan,
            draft=draft,
            next=plan.next,
            previous=plan.previous,
            stops=np.zeros_like(plan.next),
        )

    def planned(self, route: int) -> Ints:
        """The visits of a route of the plan."""
        return self.stops[: self._copy(self.plan.first(route), self.plan.last(route), 0)]

    def drafted(self, index: int) -> Ints:
        """The visits of one of the routes that the draft rewrites."""
        plan, draft = self.plan, self.draft
        route = draft.route(index)
        count = self._copy(plan.first(route), draft.heads[index], 0)
        count = draft.spell(draft.middle(index), self.stops, count)
        return self.stops[: self._copy(draft.tails[index], plan.last(route), count)]

    def sketched(self, route: int, visit: int = -1, after: int = -1) -> Ints:
        """The visits of a route of the sketch, with one more `visit` put `after` a node."""
        node = self.network.start(route)
        count = 0
        while True:
            if node == after:
                self.stops[count] = visit
                count += 1
            node = self.next[node]
            if not self.network.is_visit(node):
                return self.stops[:count]
            self.stops[count] = node
            count += 1

    def sketched_with(
        self, route: int, first: int, after: int, second: int, second_after: int
    ) -> Ints:
        """The visits of a route of the sketch, with `first` put `after` a node and `second` put
        after the node `second_after`. That is `first` itself, or any later node."""
        node = self.network.start(route)
        count = 0
        while True:
            if node == after:
                self.stops[count] = first
                count += 1
            if node == second_after or (node == after and second_after == first):
                self.stops[count] = second
                count += 1
            node = self.next[node]
            if not self.network.is_visit(node):
                return self.stops[:count]
            self.stops[count] = node
            count += 1

    def _copy(self, node: int, last: int, count: int) -> int:
        """Write the plan's visits from `node` to `last` into `stops`, from the index `count` on.
        Returns the new count."""
        end = count + max(0, self.plan.position[last] - self.plan.position[node] + 1)
        if end > len(self.stops):
            raise ValueError("the move visits a customer twice")
        for index in range(count, end):
            self.stops[index] = node
            node = self.plan.next[node]
        return end
