"""Generalized insertion and removal (Gendreau, Hertz and Laporte, 1992), on a copy of a route."""

import math
from typing import Self

import numpy as np

from tabukit import TOLERANCE, Ints, Native, inline, native
from tabukit.plugins.strategies.routing.geni.cycle import ROW_I, ROW_J, ROW_K, ROW_L, Cycle
from tabukit.routing import Draft, RouteEvaluator

RECONNECTION_SIZE = 5
_ORIGIN, _BACKWARD, _J, _K, _M = range(RECONNECTION_SIZE)
# A reconnection is the cycle's origin and direction, and the steps of the vertices j, k and l. The
# origin is the vertex i, and the code writes m for l. A plain insertion or removal has j = 0, and
# one of type I has m = 0.


@native
class Tour(Native):
    """Inserts and removes visits, trying the reconnections among near vertices in both directions.

    It takes the shortest reconnection. With `respects_limits`, it takes the cheapest of those that
    break no constraint more than the route in the plan does.
    """

    cycle: Cycle
    draft: Draft
    evaluator: RouteEvaluator
    respects_limits: bool

    visit: int  # the visit being inserted; -1 during a removal
    best: Ints  # the best reconnection found
    best_length: float
    best_cost: float  # the length; with `respects_limits`, the change from the plan's route
    buffer: Ints  # the first `count` are a reconnected cycle, from the origin on
    count: int
    stops: Ints  # that cycle's visits, from the depot on

    @classmethod
    def blank(cls, evaluator: RouteEvaluator, neighbors: int, respects_limits: bool) -> Self:
        self = cls(evaluator=evaluator, draft=evaluator.draft, respects_limits=respects_limits)
        self.cycle = Cycle(network=evaluator.network, plan=evaluator.plan)
        self.cycle.allocate(neighbors)
        self.buffer = np.zeros_like(self.cycle.nodes)
        self.stops = np.zeros_like(self.cycle.nodes)
        self.best = np.zeros(RECONNECTION_SIZE, np.int64)
        return self

    def write(self, stops: Ints) -> None:
        """Add to the draft that the cycle's route makes these visits."""
        network = self.cycle.network
        self.draft.between(network.start(self.cycle.route), network.end(self.cycle.route))
        self.draft.stops(stops)

    def insert(self, visit: int) -> bool:
        """Add a visit. Returns False, and changes nothing, if no reconnection is allowed."""
        self.find_insertion(visit)
        return self._apply_best()

    def remove(self, visit: int) -> bool:
        """Take a visit out. Returns False, and changes nothing, if no reconnection is allowed."""
        self.find_removal(visit)
        return self._apply_best()

    def _apply_best(self) -> bool:
        if self.best_cost < math.inf:
            self.cycle.assign(self.cycle.route, self.reconnected(self.visit, self.best))
        return self.best_cost < math.inf

    def find_insertion(self, visit: int) -> None:
        """Set `best` to the best way to insert a visit."""
        cycle = self.cycle
        self.visit = visit
        self.best_cost = math.inf
        self.best_length = math.inf
        for origin in range(cycle.size):
            cycle.orient(origin, False)
            detour = (
                cycle.distance(cycle.at(0), visit)
                + cycle.distance(visit, cycle.at(1))
                - cycle.gap(0)
            )
            self._consider(cycle.length + detour, 0, 0, 0)
        cycle.orient(0, False)
        for origin in cycle.nearest(ROW_I, visit):
            for backward in (False, True):
                cycle.orient(origin, backward)
                self._string(visit)

    def _string(self, visit: int) -> None:
        """Consider the insertions of types I and II that put a visit after the origin."""
        cycle = self.cycle
        opened = cycle.length + cycle.distance(cycle.at(0), visit) - cycle.gap(0)
        near_next = cycle.nearest(ROW_K, cycle.at(1))
        for j in cycle.nearest(ROW_J, visit):
            if j == 0 or j == cycle.size - 1:
                continue
            joined = opened + cycle.distance(visit, cycle.at(j)) - cycle.gap(j)
            near_following = cycle.nearest(ROW_L, cycle.at(j + 1))
            for k in near_next:
                if k <= j:
                    continue
                both = joined + cycle.arc(1, k)
                flips = cycle.reversal(1, j) + cycle.reversal(j + 1, k)
                self._consider(both + cycle.arc(j + 1, k + 1) - cycle.gap(k) + flips, j, k, 0)
                for m in near_following:
                    if 2 <= m <= j < k - 1:
                        added = cycle.arc(m, j + 1) + cycle.arc(k - 1, m - 1)
                        added += cycle.reversal(m, j) + cycle.reversal(1, m - 1)
                        self._consider(both + added - cycle.gap(m - 1) - cycle.gap(k - 1), j, k, m)

    def find_removal(self, visit: int) -> None:
        """Set `best` to the best way to remove a visit."""
        cycle = self.cycle
        origin = 0
        self.visit = -1
        self.best_cost = math.inf
        self.best_length = math.inf
        while cycle.nodes[origin] != visit:
            origin += 1
        for backward in (False, True):
            cycle.orient(origin, backward)
            self._unstring()

    def _unstring(self) -> None:
        """Consider the plain removal of the origin, and its removals of types I and II."""
        cycle = self.cycle
        end = self.cycle.size - 1
        opened = cycle.length - cycle.gap(end) - cycle.gap(0)
        self._consider(opened + cycle.arc(end, 1), 0, 0, 0)
        near_previous = cycle.nearest(ROW_K, cycle.at(end))
        for j in cycle.nearest(ROW_J, cycle.at(1)):
            for k in near_previous:
                both = opened + cycle.arc(1, j) + cycle.arc(end, k) - cycle.gap(k)
                if 1 <= k < j < end:
                    flips = cycle.reversal(1, k) + cycle.reversal(k + 1, j)
                    self._consider(both + cycle.arc(k + 1, j + 1) - cycle.gap(j) + flips, j, k, 0)
                elif 2 <= j < k < end:
                    for m in cycle.nearest(ROW_L, cycle.at(k + 1)):
                        if j <= m < k:
                            added = cycle.arc(m + 1, j - 1) + cycle.arc(m, k + 1)
                            added += cycle.reversal(m + 1, k) + cycle.reversal(1, j - 1)
                            self._consider(both + added - cycle.gap(j - 1) - cycle.gap(m), j, k, m)

    @inline
    def _consider(self, length: float, j: int, k: int, m: int) -> None:
        if length < self.best_length:
            cost = self._price(j, k, m) if self.respects_limits else length
            if cost < self.best_cost:
                best = self.best
                self.best_cost = cost
                self.best_length = length
                best[_ORIGIN] = self.cycle.origin
                best[_BACKWARD] = self.cycle.backward
                best[_J] = j
                best[_K] = k
                best[_M] = m

    def _price(self, j: int, k: int, m: int) -> float:
        """What a reconnection adds to the route's cost; infinity if it adds to a violation."""
        self.draft.begin(self.cycle.nodes[0])
        self.write(self._stops_after(self.visit, j, k, m))
        self.evaluator.price_routes(math.inf)
        for violation in self.evaluator.change.violations:
            if violation > TOLERANCE / 100:
                return math.inf
        return self.evaluator.change.cost

    def reconnected(self, visit: int, reconnection: Ints) -> Ints:
        """The visits after an insertion, or after a removal if `visit` is -1."""
        self.cycle.orient(reconnection[_ORIGIN], reconnection[_BACKWARD] != 0)
        return self._stops_after(visit, reconnection[_J], reconnection[_K], reconnection[_M])

    def _stops_after(self, visit: int, j: int, k: int, m: int) -> Ints:
        cycle = self.cycle
        end = self.cycle.size - 1
        if visit >= 0:
            self.buffer[0] = cycle.at(0)
            self.buffer[1] = visit
            self.count = 2
            if m:
                self._append(j, m, -1)
                self._append(j + 1, k - 1, 1)
                self._append(m - 1, 1, -1)
            elif j:
                self._append(j, 1, -1)
                self._append(k, j + 1, -1)
            self._append(k if m else k + 1, end, 1)
        else:
            self.count = 0
            if m:
                self._append(k, m + 1, -1)
                self._append(j - 1, 1, -1)
                self._append(j, m, 1)
            elif j:
                self._append(k, 1, -1)
                self._append(j, k + 1, -1)
            self._append(max(j, k) + 1, end, 1)
        return self._rotate_to_depot()

    def _append(self, first: int, last: int, direction: int) -> None:
        for step in range(first, last + direction, direction):
            self.buffer[self.count] = self.cycle.at(step)
            self.count += 1

    def _rotate_to_depot(self) -> Ints:
        """The visits in `buffer`, from the depot on and in the route's direction."""
        index = 0
        count = self.count
        while self.cycle.network.is_visit(self.buffer[index]):
            index += 1
        for stop in range(count - 1):
            index += count - 1 if self.cycle.backward else 1
            index -= count if index >= count else 0
            self.stops[stop] = self.buffer[index]
        return self.stops[: count - 1]
