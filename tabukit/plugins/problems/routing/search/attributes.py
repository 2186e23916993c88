"""The features of a plan that memories keep track of."""

import numpy as np

from tabukit import Attributes, Ints, Search, inline, native
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan


@native
class CustomerRoute(Attributes):
    """A customer in a route, and so on a day. A move within a route drops and adds its anchor."""

    supports = ("routes",)
    minds_stations = True

    network: Network
    plan: Plan
    draft: Draft

    def setup(self, search: Search) -> None:
        self.reserve(self.network.places * len(self.network.group), 2 * len(self.plan.next))

    @inline
    def _pair(self, visit: int, route: int) -> int:
        return route * self.network.places + self.network.place[visit]

    def describe_move(self) -> None:
        draft, plan = self.draft, self.plan
        for index in range(draft.count):
            route = draft.route(index)
            middle = draft.middle(index)
            for piece in range(0, len(middle), 2):
                visit, leave = middle[piece], middle[piece + 1]
                while plan.route_of[visit] != route:
                    self.add(self._pair(visit, route))
                    if plan.route_of[visit] >= 0:
                        self.drop(self._pair(visit, plan.route_of[visit]))
                    if visit == leave:
                        break
                    visit = plan.toward(visit, leave)
        for visit in draft.toggles[: draft.toggle_count]:
            if plan.route_of[visit] >= 0:
                self.drop(self._pair(visit, plan.route_of[visit]))
        if self.added_count == 0 and self.removed_count == 0:
            for visit in (draft.anchor, draft.partner):
                if visit >= 0 and plan.route_of[visit] >= 0:
                    self.add(self._pair(visit, plan.route_of[visit]))
                    self.drop(self._pair(visit, plan.route_of[visit]))

    def describe_solution(self) -> None:
        for visit in range(self.network.visits):
            if self.plan.route_of[visit] >= 0:
                self.add(self._pair(visit, self.plan.route_of[visit]))

    def variety(self) -> float:
        return len(self.network.customers) * max(1, self.plan.used)


@native
class Arcs(Attributes):
    """Two places in a row on one day. The direction counts only if windows or distances need it."""

    supports = ("routes",)
    minds_stations = True

    network: Network
    plan: Plan
    draft: Draft
    directed: bool
    kept: Ints  # by node, the serial of the last move that kept the arc out of it

    def setup(self, search: Search) -> None:
        self.reserve(self.network.visits * self.network.places, 3 * len(self.plan.next))
        self.directed = self.network.has_windows or not self.network.symmetric
        self.kept = np.full(len(self.plan.next), -1)

    @inline
    def _arc(self, origin: int, target: int) -> int:
        network = self.network
        first = network.place[origin]
        second = network.place[target]
        if first > second and not self.directed:
            first, second = second, first
        return network.visit(first, network.day[origin]) * network.places + second

    def describe_move(self) -> None:
        draft, plan = self.draft, self.plan
        for index in range(draft.count):
            last = draft.heads[index]
            middle = draft.middle(index)
            for piece in range(0, len(middle), 2):
                self._join(last, middle[piece])
                last = middle[piece + 1]
            self._join(last, draft.tails[index])
        for index in range(draft.count):
            self._cut_after(draft.heads[index])
            middle = draft.middle(index)
            for piece in range(0, len(middle), 2):
                enter, leave = middle[piece], middle[piece + 1]
                self._cut_after(leave if plan.position[enter] <= plan.position[leave] else enter)
        for visit in draft.toggles[: draft.toggle_count]:
            self._cut_after(visit)

    @inline
    def _join(self, origin: int, target: int) -> None:
        plan = self.plan
        routed = plan.route_of[origin] >= 0 and plan.route_of[target] >= 0
        if routed and plan.next[origin] == target:
            self.kept[origin] = self.change.serial
        elif routed and plan.next[target] == origin and not self.directed:
            self.kept[target] = self.change.serial
        elif self.network.is_visit(origin) or self.network.is_visit(target):
            self.add(self._arc(origin, target))

    @inline
    def _cut_after(self, node: int) -> None:
        following = self.plan.next[node]
        if (
            self.plan.route_of[node] >= 0
            and self.kept[node] != self.change.serial
            and (self.network.is_visit(node) or self.network.is_visit(following))
        ):
            self.drop(self._arc(node, following))

    def describe_solution(self) -> None:
        network, plan = self.network, self.plan
        for visit in range(network.visits):
            if plan.route_of[visit] >= 0:
                self.add(self._arc(visit, plan.next[visit]))
                if not network.is_visit(plan.previous[visit]):
                    self.add(self._arc(plan.previous[visit], visit))

    def variety(self) -> float:
        return len(self.network.customers) * max(1, self.plan.used)


@native
class Anchors(Attributes):
    """The kind of a move, with the one or two visits that it is about, in either order.

    The kind is the neighborhood's position in its list. A move both drops and adds its one
    attribute, so a memory forbids doing the same thing to the same visits again.
    """

    supports = ("routes", "trips")
    minds_stations = True
    lasting = False

    network: Network
    draft: Draft
    span: int  # the nodes, and one more for a missing partner

    def setup(self, search: Search) -> None:
        self.span = len(self.network.place) + 1
        self.reserve(max(1, len(search.recipe.moves)) * self.span**2, 1)

    def describe_move(self) -> None:
        one = self.draft.anchor + 1
        other = self.draft.partner + 1
        attribute = (self.change.move * self.span + min(one, other)) * self.span + max(one, other)
        self.add(attribute)
        self.drop(attribute)

    def variety(self) -> float:
        return len(self.network.customers) * max(1, self.draft.plan.used)
