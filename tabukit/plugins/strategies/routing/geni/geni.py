import math

import attrs
import numpy as np

from tabukit import Choice, FloatMatrix, IntMatrix, Ints, Random, Search, inline, native, parameter
from tabukit.plugins.strategies.routing.geni.tour import RECONNECTION, Tour
from tabukit.plugins.strategies.routing.geni.transfers import Transfers
from tabukit.routing import Insertions, Neighbors, RouteMove

_MOST_DRAWN = 1000  # customers in one scan
_MOST_KEPT = 200_000  # reconnections


@native
class Geni(RouteMove):
    """Move a visit to an empty route, or to one that holds one of its nearest neighbors, by
    generalized removal and insertion (Gendreau, Hertz and Laporte, 1994).

    It looks at as many neighbors in other routes as its own route has visits, and at every route
    if the depot is among so many nearest. The reconnections go by distance, so where there are
    windows it also tries the best plain insertion.
    """

    neighbors: int = parameter(
        5, "p, how many near vertices to reconnect", attrs.validators.ge(1), attrs.validators.le(50)
    )
    per_route: int | None = parameter(
        5, "q, random customers to try for each route in use; auto: all", attrs.validators.ge(1)
    )
    busiest: float = parameter(
        1.0,
        "the share of the customers that may move: those that had changed routes most often "
        "before the first scan",
        attrs.validators.gt(0),
        attrs.validators.le(1),
    )

    nearby: Neighbors
    insertions: Insertions
    transfers: Transfers
    random: Random
    tour: Tour
    movable: Ints  # the first `count` customers
    count: int
    draws: int
    tried: Ints  # by route, the turn of the last visit that was tried in it
    turn: int

    # By slot: what it does to a route that a visit leaves or joins, until the route changes.
    column_mask: int
    stamps: Ints
    effects: FloatMatrix  # the cost, the rank, the violations
    reconnections: IntMatrix

    def setup(self, search: Search) -> None:
        network = self.network
        self.tour = Tour.blank(self.evaluator, self.neighbors, careful=False)
        self.movable = network.customers.copy()
        self.tried = np.zeros_like(self.plan.stamp)
        self.draws = min(self.per_route or _MOST_DRAWN, _MOST_DRAWN)
        columns = min(len(self.tried), 32, max(1, _MOST_KEPT // network.visits))
        self.column_mask = (1 << (columns - 1).bit_length()) - 1
        self.stamps = np.zeros(network.visits * (self.column_mask + 2), np.int64)
        self.effects = np.zeros((len(self.stamps), 2 + len(search.constraints)))
        self.reconnections = np.zeros((len(self.stamps), RECONNECTION), np.int64)

    def scan(self, choice: Choice) -> None:
        network, movable = self.network, self.movable
        self.transfers.update()
        if self.count == 0:
            self._choose()
        for index in range(min(self.count, self.draws * self.plan.used, _MOST_DRAWN)):
            drawn = self.random.between(index, self.count - 1)
            movable[index], movable[drawn] = movable[drawn], movable[index]
            for day in range(network.days):
                if self.plan.route_of[network.visit(movable[index], day)] >= 0:
                    self._try(network.visit(movable[index], day), choice)

    def _choose(self) -> None:
        """Bring the busiest to the front, a level of counts at a time."""
        movable, counts = self.movable, self.transfers.counts
        wanted = math.ceil(self.busiest * len(movable))
        self.count = wanted if wanted == len(movable) else 0
        while self.count < wanted:
            level = 0
            for customer in movable[self.count :]:
                level = max(level, counts[customer])
            for index in range(self.count, len(movable)):
                if counts[movable[index]] == level and self.count < wanted:
                    movable[index], movable[self.count] = movable[self.count], movable[index]
                    self.count += 1

    def _try(self, visit: int, choice: Choice) -> None:
        network, plan = self.network, self.plan
        own = plan.route_of[visit]
        customer = network.place[visit]
        self.turn += 1
        self.tried[own], leaving = self.turn, self._delta(visit, own)
        nearest = self.nearby.around[customer, : max(plan.size(own), self.neighbors)]
        reach = network.distance(customer, nearest[-1]) if len(nearest) else 0.0
        if network.distance(visit, network.start(own)) < reach:
            for route in plan.routes_on(network.day[visit]):
                self._try_once(visit, route, leaving, choice)
        left = len(nearest)
        for neighbor in self.nearby.around[customer]:
            route = plan.route_of[visit - customer + neighbor]
            left -= route != own
            if left < 0:
                break
            self._try_once(visit, route, leaving, choice)
        for route in plan.routes_on(network.day[visit])[::-1]:
            if plan.size(route):
                break
            if plan.size(own) > 1 or network.group[route] != network.group[own]:
                self._offer(visit, route, leaving, choice)

    @inline
    def _try_once(self, visit: int, route: int, leaving: float, choice: Choice) -> None:
        if route >= 0 and self.plan.size(route) and self.tried[route] != self.turn:
            self.tried[route] = self.turn
            self._offer(visit, route, leaving, choice)

    def _offer(self, visit: int, route: int, leaving: float, choice: Choice) -> None:
        # This takes it that no insertion shortens a route, and spares most of the reconnections.
        least = leaving + self.evaluator.bound(route, 0.0, self.network.demand[visit], 1)
        if self.evaluator.spans_routes or (
            least < choice.bar and leaving + self._delta(visit, route) < choice.bar
        ):
            self.draft.begin(visit)
            self._write(visit, self.plan.route_of[visit])
            self._write(visit, route)
            self.evaluator.offer(choice)
        if self.network.has_windows:
            bar = choice.bar - self.insertions.removal(visit)
            _, after = self.insertions.best(visit, route, bar)
            if after >= 0:
                self.draft.begin(visit)
                self.draft.relocate(visit, visit, after)
                self.evaluator.offer(choice)

    @inline
    def _slot(self, visit: int, route: int) -> int:
        """The visit's own route has a slot to itself. Many routes share the others."""
        column = 0 if route == self.plan.route_of[visit] else 1 + (route & self.column_mask)
        return visit * (self.column_mask + 2) + column

    @inline
    def _delta(self, visit: int, route: int) -> float:
        slot = self._slot(visit, route)
        state = self.evaluator.state
        if self.stamps[slot] != self.plan.stamp[route]:
            self._survey(visit, route, slot)
        effect = self.effects[slot]
        return effect[0] + state.rank_weight * effect[1] + state.weigh(effect[2:])

    def _survey(self, visit: int, route: int, slot: int) -> None:
        tour = self.tour
        change = self.evaluator.change
        effect = self.effects[slot]
        tour.cycle.read(route)
        if route == self.plan.route_of[visit]:
            tour.find_removal(visit)
        else:
            tour.find_insertion(visit)
        for index in range(RECONNECTION):
            self.reconnections[slot, index] = tour.best[index]
        self.draft.begin(visit)
        self._write(visit, route)
        self.evaluator.price_routes(math.inf)
        self.stamps[slot] = self.plan.stamp[route]
        effect[0] = change.cost
        effect[1] = change.rank
        for constraint in range(len(change.violations)):
            effect[2 + constraint] = change.violations[constraint]

    def _write(self, visit: int, route: int) -> None:
        tour = self.tour
        coming = -1 if route == self.plan.route_of[visit] else visit
        tour.cycle.read(route)
        tour.write(tour.reconnected(coming, self.reconnections[self._slot(visit, route)]))
