"""The four moves of Fu, Eglese and Li (2008)."""

from tabukit import native
from tabukit.plugins.moves.random.base import RandomMove


@native
class RandomRelocate(RandomMove):
    """Move a random vertex to just after another. Moving a depot joins two routes and splits
    one."""

    def describe(self, one: int, other: int) -> bool:
        plan, group = self.plan, self.network.group
        own = plan.route_of[one]
        host = plan.route_of[other]
        self.draft.begin(one, other)
        if not self.network.is_visit(one):
            before = self.draw_other_route(one)
            return before >= 0 and self.move_depot(own, before, other, False)
        renumbers = plan.size(own) == 1 and plan.size(host) == 0 and group[own] == group[host]
        if renumbers or plan.next[other] == one:
            return self.draft_null_move()
        self.draft.relocate(one, one, other)
        return True


@native
class RandomSwap(RandomMove):
    """Swap two random vertices. Swapping a depot joins two routes and splits one."""

    def describe(self, one: int, other: int) -> bool:
        network, plan, draft = self.network, self.plan, self.draft
        one, other = min(one, other), max(one, other)  # depots have the high numbers
        own = plan.route_of[one]
        host = plan.route_of[other]
        draft.begin(one, other)
        if not network.is_visit(one):
            return self.draft_null_move()
        if not network.is_visit(other):
            before = self.draw_other_route(other)
            return before >= 0 and self.move_depot(host, before, one, True)
        if plan.size(own) == plan.size(host) == 1 and network.group[own] == network.group[host]:
            return self.draft_null_move()
        draft.exchange(plan.previous[one], one, plan.previous[other], other)
        return True


@native
class RandomTwoOpt(RandomMove):
    """Reverse the stretch between two random vertices of a route. If one is a depot, the
    stretch passes to the route on the other side of that depot."""

    def describe(self, one: int, other: int) -> bool:
        network, plan, draft = self.network, self.plan, self.draft
        draft.begin(one, other)
        visit = one if self.redraw else min(one, other)  # depots have the high numbers
        if not network.is_visit(visit):
            return self.draft_inapplicable()
        partner = (
            self._draw_in_route(visit) if self.redraw else self._in_route(visit, max(one, other))
        )
        if partner < 0 or partner == visit:
            return self.draft_inapplicable()
        first = visit
        last = partner
        if plan.position[first] > plan.position[last]:
            first, last = last, first
        draft.begin(first, last)
        if not network.is_visit(partner):
            return self._reverse_past_depot(visit, partner)
        draft.between(plan.previous[first], plan.next[last])
        draft.backward(first, last)
        return True

    def _draw_in_route(self, visit: int) -> int:
        """A random node of a visit's route, which may be its start or its end."""
        route = self.plan.route_of[visit]
        node = self.network.start(route)
        for _ in range(self.random.below(self.plan.size(route) + 2)):
            node = self.plan.next[node]
        return node

    def _in_route(self, visit: int, vertex: int) -> int:
        """A vertex as a node of a visit's route; -1 if it lies in another route."""
        route_of = self.plan.route_of
        if route_of[vertex] == route_of[visit]:
            return vertex
        if not self.network.is_visit(vertex) and self.draw_other_route(visit) == route_of[vertex]:
            return self.network.end(route_of[visit])  # the depot before the next route
        return -1

    def _reverse_past_depot(self, visit: int, depot: int) -> bool:
        network, plan, draft = self.network, self.plan, self.draft
        route = plan.route_of[visit]
        beyond = self.draw_other_route(visit)
        if beyond < 0:
            return False
        alike = network.group[route] == network.group[beyond]
        if alike and plan.size(route) + plan.size(beyond) == 1:
            return self.draft_null_move()
        if depot == network.start(route):
            draft.between(depot, plan.next[visit])
            draft.between(plan.last(beyond), network.end(beyond))
            draft.backward(plan.first(route), visit)
        else:
            draft.between(plan.previous[visit], depot)
            draft.between(network.start(beyond), plan.first(beyond))
            draft.backward(visit, plan.last(route))
        return True


@native
class RandomTailSwap(RandomMove):
    """Exchange the ends of two routes, each from a random visit on."""

    def describe(self, one: int, other: int) -> bool:
        network, plan = self.network, self.plan
        own = plan.route_of[one]
        host = plan.route_of[other]
        self.draft.begin(one, other)
        if own == host or not network.is_visit(max(one, other)):
            return self.draft_inapplicable()
        are_whole_routes = plan.position[one] == plan.position[other] == 1
        if are_whole_routes and network.group[own] == network.group[host]:
            return self.draft_null_move()
        head = plan.previous[one]
        other_head = plan.previous[other]
        self.draft.exchange(head, plan.last(own), other_head, plan.last(host))
        return True
