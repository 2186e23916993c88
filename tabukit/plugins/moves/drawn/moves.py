"""The four moves of Fu, Eglese and Li (2008)."""

from tabukit import native
from tabukit.plugins.moves.drawn.base import DrawnMove


@native
class RandomRelocate(DrawnMove):
    """Move a random vertex to just after another. A depot that moves joins two routes and
    splits one."""

    def describe(self, one: int, other: int) -> bool:
        plan, group = self.plan, self.network.group
        own = plan.route_of[one]
        host = plan.route_of[other]
        self.draft.begin(one, other)
        if not self.network.is_visit(one):
            before = self.beside(one)
            return before >= 0 and self.move_depot(own, before, other, False)
        renumbers = plan.size(own) == 1 and plan.size(host) == 0 and group[own] == group[host]
        if renumbers or plan.next[other] == one:
            return False
        self.draft.relocate(one, one, other)
        return True


@native
class RandomSwap(DrawnMove):
    """Let two random vertices trade places. A depot that does so joins two routes and splits
    one."""

    def describe(self, one: int, other: int) -> bool:
        network, plan, draft = self.network, self.plan, self.draft
        one, other = min(one, other), max(one, other)  # depots have the high numbers
        own = plan.route_of[one]
        host = plan.route_of[other]
        draft.begin(one, other)
        if not network.is_visit(other):
            before = self.beside(other) if network.is_visit(one) else -1
            return before >= 0 and self.move_depot(host, before, one, True)
        if plan.size(own) == plan.size(host) == 1 and network.group[own] == network.group[host]:
            return False
        draft.exchange(plan.previous[one], one, plan.previous[other], other)
        return True


@native
class RandomTwoOpt(DrawnMove):
    """Reverse the stretch between two random vertices of a route. If one is a depot, the rest
    of the stretch passes to the route beyond it."""

    def describe(self, one: int, other: int) -> bool:
        """The second vertex is drawn again, from the route of the first."""
        network, plan, draft = self.network, self.plan, self.draft
        if not network.is_visit(one):
            return False
        route = plan.route_of[one]
        other = network.start(plan.route_of[one])
        for _ in range(self.random.below(plan.size(route) + 2)):
            other = plan.next[other]
        first, last = (one, other) if plan.position[one] < plan.position[other] else (other, one)
        draft.begin(first, last)
        if not network.is_visit(other):
            return self._across(one, other)
        draft.between(plan.previous[first], plan.next[last])
        draft.backward(first, last)
        return one != other

    def _across(self, visit: int, depot: int) -> bool:
        network, plan, draft = self.network, self.plan, self.draft
        route = plan.route_of[visit]
        beyond = self.beside(visit)
        if beyond < 0:
            return False
        if depot == network.start(route):
            draft.between(depot, plan.next[visit])
            draft.between(plan.last(beyond), network.end(beyond))
            draft.backward(plan.first(route), visit)
        else:
            draft.between(plan.previous[visit], depot)
            draft.between(network.start(beyond), plan.first(beyond))
            draft.backward(visit, plan.last(route))
        alike = network.group[route] == network.group[beyond]
        return not alike or plan.size(route) + plan.size(beyond) > 1


@native
class RandomTailSwap(DrawnMove):
    """Exchange the ends of two routes, each from a random visit on."""

    def describe(self, one: int, other: int) -> bool:
        network, plan = self.network, self.plan
        own = plan.route_of[one]
        host = plan.route_of[other]
        whole = plan.position[one] == plan.position[other] == 1
        if own == host or not network.is_visit(max(one, other)):
            return False
        if whole and network.group[own] == network.group[host]:
            return False
        self.draft.begin(one, other)
        head = plan.previous[one]
        other_head = plan.previous[other]
        self.draft.exchange(head, plan.last(own), other_head, plan.last(host))
        return True
