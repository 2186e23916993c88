"""The move of TABUROUTE: a customer goes to another route by generalized insertion."""

import math

import attrs
import numpy as np

from tabukit import Choice, FloatMatrix, IntMatrix, Ints, Random, Search, inline, native, parameter
from tabukit.plugins.strategies.routing.geni.route_changes import RouteChanges
from tabukit.plugins.strategies.routing.geni.tour import RECONNECTION_SIZE, Tour
from tabukit.routing import Insertions, Neighbors, RouteMove

_MOST_DRAWN = 1000  # customers in one scan
_MOST_KEPT = 200_000  # cached reconnections
_MOST_COLUMNS = 32  # cached insertions for each visit
_COST, _RANK, _VIOLATIONS = range(3)  # the columns of `effects`; the violations fill the rest


@native
class Geni(RouteMove):
    """Move a visit to an empty route, or to one that holds one of its nearest neighbors, by
    generalized removal and insertion (Gendreau, Hertz and Laporte, 1994).

    The number of neighbors, p1, is the number of visits in the visit's own route, and at least
    `neighbors`. The reconnections go by distance, so where there are windows the move also tries
    the best plain insertion.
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

    skips_own_route: bool = parameter(
        True, "whether only neighbors in other routes count toward the p1 nearest"
    )
    depot_is_neighbor: bool = parameter(
        True, "whether every route is tried when the depot is among the p1 nearest"
    )
    prunes: bool = parameter(
        True, "pass over a route that could win only if the insertion made it shorter"
    )

    nearby: Neighbors
    insertions: Insertions
    route_changes: RouteChanges
    random: Random
    tour: Tour
    movable: Ints  # the customers, of which the first `count` may move
    count: int
    draws: int  # customers to try for each route in use
    tried: Ints  # by route, the last `turn` in which it was tried
    turn: int  # counts the visits that have been tried

    # A cache of what removing or inserting a visit does to a route. `_slot` gives the row.
    column_mask: int
    stamps: Ints  # the route's stamp, for which the row holds
    effects: FloatMatrix
    reconnections: IntMatrix

    def setup(self, search: Search) -> None:
        network = self.network
        self.tour = Tour.blank(self.evaluator, self.neighbors, respects_limits=False)
        self.movable = network.customers.copy()
        self.tried = np.zeros_like(self.plan.stamp)
        self.draws = min(self.per_route or _MOST_DRAWN, _MOST_DRAWN)
        columns = min(len(self.tried), _MOST_COLUMNS, max(1, _MOST_KEPT // network.visits))
        self.column_mask = (1 << (columns - 1).bit_length()) - 1
        self.stamps = np.zeros(network.visits * (self.column_mask + 2), np.int64)
        self.effects = np.zeros((len(self.stamps), _VIOLATIONS + len(search.constraints)))
        self.reconnections = np.zeros((len(self.stamps), RECONNECTION_SIZE), np.int64)

    def scan(self, choice: Choice) -> None:
        network, movable = self.network, self.movable
        self.route_changes.update()
        if self.count == 0:
            self._choose_movable()
        for index in range(min(self.count, self.draws * self.plan.used, _MOST_DRAWN)):
            drawn = self.random.between(index, self.count - 1)
            movable[index], movable[drawn] = movable[drawn], movable[index]
            for day in range(network.days):
                if self.plan.route_of[network.visit(movable[index], day)] >= 0:
                    self._try_visit(network.visit(movable[index], day), choice)

    def _choose_movable(self) -> None:
        """Bring the customers that have changed routes most often to the front of `movable`."""
        movable, counts = self.movable, self.route_changes.counts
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

    def _try_visit(self, visit: int, choice: Choice) -> None:
        network, plan = self.network, self.plan
        own = plan.route_of[visit]
        customer = network.place[visit]
        self.turn += 1
        self.tried[own] = self.turn
        removal_delta = self._delta(visit, own)
        nearest = self.nearby.around[customer, : max(plan.size(own), self.neighbors)]
        reach = network.distance(customer, nearest[-1]) if len(nearest) else 0.0
        if self.depot_is_neighbor and network.distance(visit, network.start(own)) < reach:
            for route in plan.routes_on(network.day[visit]):
                self._try_once(visit, route, removal_delta, choice)
        left = len(nearest)
        for neighbor in self.nearby.around[customer]:
            route = plan.route_of[visit - customer + neighbor]
            left -= route != own or not self.skips_own_route
            if left < 0:
                break
            self._try_once(visit, route, removal_delta, choice)
        for route in plan.routes_on(network.day[visit])[::-1]:  # the empty ones come last
            if plan.size(route):
                break
            if plan.size(own) > 1 or network.group[route] != network.group[own]:
                self._offer(visit, route, removal_delta, choice)

    @inline
    def _try_once(self, visit: int, route: int, removal_delta: float, choice: Choice) -> None:
        if route >= 0 and self.plan.size(route) and self.tried[route] != self.turn:
            self.tried[route] = self.turn
            self._offer(visit, route, removal_delta, choice)

    def _offer(self, visit: int, route: int, removal_delta: float, choice: Choice) -> None:
        # This bound assumes that no insertion shortens a route. It spares most reconnections.
        least = removal_delta + self.evaluator.bound(route, 0.0, self.network.demand[visit], 1)
        may_win = least < choice.bar or not self.prunes
        if self.evaluator.spans_routes or (
            may_win and removal_delta + self._delta(visit, route) < choice.bar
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
        """The cache's row for a visit and a route. Routes other than its own may share a row."""
        column = 0 if route == self.plan.route_of[visit] else 1 + (route & self.column_mask)
        return visit * (self.column_mask + 2) + column

    @inline
    def _delta(self, visit: int, route: int) -> float:
        """The delta of removing a visit from its own route, or of inserting it in another."""
        slot = self._slot(visit, route)
        state = self.evaluator.state
        if self.stamps[slot] != self.plan.stamp[route]:
            self._evaluate(visit, route, slot)
        effect = self.effects[slot]
        return effect[_COST] + state.rank_weight * effect[_RANK] + state.weigh(effect[_VIOLATIONS:])

    def _evaluate(self, visit: int, route: int, slot: int) -> None:
        tour = self.tour
        change = self.evaluator.change
        effect = self.effects[slot]
        tour.cycle.read(route)
        if route == self.plan.route_of[visit]:
            tour.find_removal(visit)
        else:
            tour.find_insertion(visit)
        for index in range(RECONNECTION_SIZE):
            self.reconnections[slot, index] = tour.best[index]
        self.draft.begin(visit)
        self._write(visit, route)
        self.evaluator.price_routes(math.inf)
        self.stamps[slot] = self.plan.stamp[route]
        effect[_COST] = change.cost
        effect[_RANK] = change.rank
        for constraint in range(len(change.violations)):
            effect[_VIOLATIONS + constraint] = change.violations[constraint]

    def _write(self, visit: int, route: int) -> None:
        """Add to the draft the cached reconnection that removes or inserts a visit."""
        tour = self.tour
        coming = -1 if route == self.plan.route_of[visit] else visit
        tour.cycle.read(route)
        tour.write(tour.reconnected(coming, self.reconnections[self._slot(visit, route)]))
