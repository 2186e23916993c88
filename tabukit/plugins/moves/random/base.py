"""The base class of the moves between two random vertices."""

from abc import abstractmethod

import attrs

from tabukit import Choice, Random, inline, native, parameter
from tabukit.routing import RouteMove

_TRIES = 20  # pairs of vertices drawn for each move wanted, since not every pair gives a move


@native
class RandomMove(RouteMove):
    """A move between two random vertices, each a visit or a depot (Fu, Eglese and Li, 2008).

    It treats a day's routes as one sequence with a depot between each two routes. A depot is the
    start node of the route after it. The routes have no fixed order, so the route before a depot
    is drawn at random too. One empty route takes part, which lets a move open a route.
    """

    draws: int = parameter(1, "how many random moves to offer in a scan", attrs.validators.ge(1))
    null_moves: bool = parameter(
        False, "also offer a move that leaves the plan as it is, so that the search may stay there"
    )
    redraw: bool = parameter(
        True,
        "draw again if the move does not apply to the two vertices; false: such a move leaves the "
        "plan as it is",
    )
    spares_needed_routes: bool = parameter(
        True, "when vehicles come first, never close a route that the total demand needs"
    )

    random: Random

    @abstractmethod
    def describe(self, one: int, other: int) -> bool:
        """Draft the move for two different vertices. Returns False if there is none to offer."""

    def scan(self, choice: Choice) -> None:
        moves_left = self.draws
        tries_left = _TRIES * min(self.draws, 1 << 40)  # the product must fit in 64 bits
        while moves_left and tries_left:
            day = self.random.below(self.network.days) if self.network.days > 1 else 0
            one = self._draw_vertex(day)
            other = self._draw_vertex(day)
            tries_left -= 1
            if one != other and min(one, other) >= 0 and self.describe(one, other):
                moves_left -= 1
                is_under_bar = self.evaluator.price(choice.bar) < choice.bar
                if is_under_bar and not self._closes_needed_route():
                    choice.offer()

    def draft_null_move(self) -> bool:
        """Empty the draft, which then leaves the plan as it is. Returns whether to offer that."""
        self.draft.begin(self.draft.anchor, self.draft.partner)
        return self.null_moves

    def draft_inapplicable(self) -> bool:
        """For two vertices that the move does not apply to. Returns whether to offer the draft."""
        return not self.redraw and self.draft_null_move()

    @inline
    def _closes_needed_route(self) -> bool:
        """Whether the priced move would leave fewer routes than the total demand needs."""
        closed = -self.evaluator.change.rank
        too_few = closed > 0 and self.plan.used - closed < self.network.fewest_routes
        return too_few and self.spares_needed_routes

    @inline
    def _draw_vertex(self, day: int) -> int:
        """A random visit or depot of a day; -1 if the visit drawn is not in the plan."""
        network = self.network
        routes = self.plan.routes_on(day)
        drawn = self.random.below(len(network.customers) + len(routes))
        if drawn < len(routes):
            return network.start(routes[drawn])
        visit = network.visit(network.customers[drawn - len(routes)], day)
        return visit if self.plan.route_of[visit] >= 0 else -1

    def draw_other_route(self, node: int) -> int:
        """A random route of a node's day other than the node's own; -1 if there is none."""
        routes = self.plan.routes_on(self.network.day[node])
        if len(routes) < 2:
            return -1
        route = routes[self.random.below(len(routes) - 1)]
        return routes[-1] if route == self.plan.route_of[node] else route

    def move_depot(self, route: int, before: int, node: int, swaps: bool) -> bool:
        """Draft a move of the depot that separates two routes. Returns whether to offer it.

        The two routes are joined where the depot was, and a route is split where it goes.

        Args:
            route: The route after the depot.
            before: The route before the depot.
            node: The node that the depot goes after.
            swaps: Whether the depot swaps places with `node` instead.
        """
        network, plan, draft = self.network, self.plan, self.draft
        host = plan.route_of[node]
        following = plan.next[node]
        kept = plan.previous[node] if swaps else node
        if self._only_renumbers(route, before, host, kept, following):
            return self.draft_null_move()
        if host == before:
            draft.between(kept, network.end(before))
            draft.between(network.start(route), plan.first(route))
            draft.forward(following, plan.last(before))
            if swaps:
                draft.visit(node)
            return True
        draft.between(plan.last(before), network.end(before))
        if swaps:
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
    def _only_renumbers(
        self, route: int, before: int, host: int, kept: int, following: int
    ) -> bool:
        """Whether a depot that goes between the nodes `kept` and `following` of the route `host`
        would give the same routes again, on vehicles that are alike."""
        network, plan = self.network, self.plan
        same = not (network.is_visit(kept) and network.is_visit(following))
        if plan.next[kept] != following:  # a swap, in which a lone visit must stay alone
            same = plan.size(host) == 1 and (host == route or plan.size(route) == 0)
            same &= host == before or plan.size(before) == 0
        elif plan.size(route) and plan.size(before):
            same = kept == network.start(route) or following == network.end(before)
        return same and network.group[route] == network.group[before] == network.group[host]
