"""What the moves between random vertices share."""

from abc import abstractmethod

import attrs

from tabukit import Choice, Random, inline, native, parameter
from tabukit.routing import RouteMove

_TRIES = 20  # for each move, since not every two vertices make one


@native
class DrawnMove(RouteMove):
    """Sees a day's routes as one string with a depot between each two (Fu, Eglese and Li, 2008).

    A depot is the start node of the route after it. The routes have no fixed order, so the one
    before it is drawn too. An empty route takes part, which lets a move open it.
    """

    draws: int = parameter(1, "how many random moves to offer in a scan", attrs.validators.ge(1))

    random: Random

    @abstractmethod
    def describe(self, one: int, other: int) -> bool:
        """Draft the move of two different vertices. Returns False if they make none."""

    def scan(self, choice: Choice) -> None:
        left = self.draws
        tries = _TRIES * min(self.draws, 1 << 40)
        while left and tries:
            day = self.random.below(self.network.days) if self.network.days > 1 else 0
            one = self._vertex(day)
            other = self._vertex(day)
            tries = tries - 1
            if one != other and min(one, other) >= 0 and self.describe(one, other):
                left -= 1
                if self.evaluator.price(choice.bar) < choice.bar and not self._starves():
                    choice.offer()

    @inline
    def _starves(self) -> bool:
        """Whether the move would be paid for closing a route that the load cannot do without."""
        closed = -self.evaluator.change.rank
        return closed > 0 and self.plan.used - closed < self.network.fewest_routes

    @inline
    def _vertex(self, day: int) -> int:
        """A visit or a depot, or -1."""
        network = self.network
        routes = self.plan.routes_on(day)
        drawn = self.random.below(len(network.customers) + len(routes))
        if drawn < len(routes):
            return network.start(routes[drawn])
        visit = network.visit(network.customers[drawn - len(routes)], day)
        return visit if self.plan.route_of[visit] >= 0 else -1

    def beside(self, node: int) -> int:
        """A random route of a node's day other than its own, or -1."""
        routes = self.plan.routes_on(self.network.day[node])
        if len(routes) < 2:
            return -1
        route = routes[self.random.below(len(routes) - 1)]
        return routes[-1] if route == self.plan.route_of[node] else route

    def move_depot(self, route: int, before: int, node: int, trade: bool) -> bool:
        """Draft that the depot between two routes goes to just after a node, or trades places
        with it. The route `before` takes over the other's visits, and that gets a new tail."""
        network, plan, draft = self.network, self.plan, self.draft
        host = plan.route_of[node]
        following = plan.next[node]
        kept = plan.previous[node] if trade else node
        if self._renumbers(route, before, host, kept, following):
            return False
        if host == before:
            draft.between(kept, network.end(before))
            draft.between(network.start(route), plan.first(route))
            draft.forward(following, plan.last(before))
            if trade:
                draft.visit(node)
            return True
        draft.between(plan.last(before), network.end(before))
        if trade:
            draft.visit(node)
        draft.forward(plan.first(route), kept if host == route else plan.last(route))
        if host == route:
            draft.between(network.start(route), following)
        else:
            draft.between(network.start(route), network.end(route))
            draft.forward(following, plan.last(host))
            draft.between(kept, network.end(host))
        return True

    @inline
    def _renumbers(self, route: int, before: int, host: int, kept: int, following: int) -> bool:
        """Whether the same routes would result, on vehicles that are alike."""
        network, plan = self.network, self.plan
        whole = not (network.is_visit(kept) and network.is_visit(following))
        if plan.next[kept] != following:  # a trade, which must put a lone visit on its own
            whole = plan.size(host) == 1 and (host == route or plan.size(route) == 0)
            whole &= host == before or plan.size(before) == 0
        elif plan.size(route) and plan.size(before):
            whole = kept == network.start(route) or following == network.end(before)
        return whole and network.group[route] == network.group[before] == network.group[host]
