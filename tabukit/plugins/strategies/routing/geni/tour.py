"""Generalized insertion and removal (Gendreau, Hertz and Laporte, 1992), on a copy of a route."""

import math
from typing import Self

import numpy as np

from tabukit import TOLERANCE, Ints, Native, inline, native
from tabukit.plugins.strategies.routing.geni.cycle import Cycle
from tabukit.routing import Draft, RouteEvaluator

RECONNECTION = 5
"""The numbers that say how a tour is reconnected: the origin of the cycle, its direction, and
the steps j, k and l. A plain insertion or removal has no j, and one of type I has no l."""


@native
class Tour(Native):
    """Each operation tries the reconnections among near vertices, in both directions.

    It takes the shortest. A careful tour takes the cheapest of those that break no constraint
    more than the route in the plan does.
    """

    cycle: Cycle
    draft: Draft
    evaluator: RouteEvaluator
    careful: bool

    visit: int  # the one that comes; -1 when the origin leaves
    best: Ints  # a reconnection
    best_length: float
    best_cost: float  # if careful, the change in cost from the route in the plan; else the length
    buffer: Ints
    count: int
    stops: Ints

    @classmethod
    def blank(cls, evaluator: RouteEvaluator, neighbors: int, careful: bool) -> Self:
        self = cls(evaluator=evaluator, draft=evaluator.draft, careful=careful)
        self.cycle = Cycle(network=evaluator.network, plan=evaluator.plan)
        self.cycle.allocate(neighbors)
        self.buffer = np.zeros_like(self.cycle.nodes)
        self.stops = np.zeros_like(self.cycle.nodes)
        self.best = np.zeros(RECONNECTION, np.int64)
        return self

    def write(self, stops: Ints) -> None:
        """Add to the draft that the cycle's route makes these visits."""
        network = self.cycle.network
        self.draft.between(network.start(self.cycle.route), network.end(self.cycle.route))
        self.draft.stops(stops)

    def insert(self, visit: int) -> bool:
        """Add a visit. Returns False, and changes nothing, if no reconnection is allowed."""
        self.find_insertion(visit)
        return self._adopt()

    def remove(self, visit: int) -> bool:
        """Take a visit out, likewise."""
        self.find_removal(visit)
        return self._adopt()

    def _adopt(self) -> bool:
        if self.best_cost < math.inf:
            self.cycle.hold(self.cycle.route, self.reconnected(self.visit, self.best))
        return self.best_cost < math.inf

    def find_insertion(self, visit: int) -> None:
        cycle = self.cycle
        self.visit = visit
        self.best_cost = math.inf
        self.best_length = math.inf
        for origin in range(cycle.size):
            cycle.turn(origin, False)
            detour = cycle.way(cycle.at(0), visit) + cycle.way(visit, cycle.at(1)) - cycle.gap(0)
            self._try(cycle.length + detour, 0, 0, 0)
        cycle.turn(0, False)
        for origin in cycle.nearest(0, visit):
            for backward in (False, True):
                cycle.turn(origin, backward)
                self._string(visit)

    def _string(self, visit: int) -> None:
        """The origin is i, and m stands for l."""
        cycle = self.cycle
        opened = cycle.length + cycle.way(cycle.at(0), visit) - cycle.gap(0)
        near_next = cycle.nearest(2, cycle.at(1))
        for j in cycle.nearest(1, visit):
            if j == 0 or j == cycle.size - 1:
                continue
            joined = opened + cycle.way(visit, cycle.at(j)) - cycle.gap(j)
            near_following = cycle.nearest(3, cycle.at(j + 1))
            for k in near_next:
                if k <= j:
                    continue
                both = joined + cycle.arc(1, k)
                flips = cycle.flip(1, j) + cycle.flip(j + 1, k)
                self._try(both + cycle.arc(j + 1, k + 1) - cycle.gap(k) + flips, j, k, 0)
                for m in near_following:
                    if 2 <= m <= j < k - 1:
                        added = cycle.arc(m, j + 1) + cycle.arc(k - 1, m - 1)
                        added += cycle.flip(m, j) + cycle.flip(1, m - 1)
                        self._try(both + added - cycle.gap(m - 1) - cycle.gap(k - 1), j, k, m)

    def find_removal(self, visit: int) -> None:
        cycle, origin = self.cycle, 0
        self.visit = -1
        self.best_cost = math.inf
        self.best_length = math.inf
        while cycle.nodes[origin] != visit:
            origin += 1
        for backward in (False, True):
            cycle.turn(origin, backward)
            self._unstring()

    def _unstring(self) -> None:
        """The origin is i, and m stands for l."""
        cycle, end = self.cycle, self.cycle.size - 1
        opened = cycle.length - cycle.gap(end) - cycle.gap(0)
        self._try(opened + cycle.arc(end, 1), 0, 0, 0)
        near_previous = cycle.nearest(2, cycle.at(end))
        for j in cycle.nearest(1, cycle.at(1)):
            for k in near_previous:
                both = opened + cycle.arc(1, j) + cycle.arc(end, k) - cycle.gap(k)
                if 1 <= k < j < end:
                    flips = cycle.flip(1, k) + cycle.flip(k + 1, j)
                    self._try(both + cycle.arc(k + 1, j + 1) - cycle.gap(j) + flips, j, k, 0)
                elif 2 <= j < k < end:
                    for m in cycle.nearest(3, cycle.at(k + 1)):
                        if j <= m < k:
                            added = cycle.arc(m + 1, j - 1) + cycle.arc(m, k + 1)
                            added += cycle.flip(m + 1, k) + cycle.flip(1, j - 1)
                            self._try(both + added - cycle.gap(j - 1) - cycle.gap(m), j, k, m)

    @inline
    def _try(self, length: float, j: int, k: int, m: int) -> None:
        if length < self.best_length:
            cost = self._price(j, k, m) if self.careful else length
            if cost < self.best_cost:
                best = self.best
                self.best_cost = cost
                self.best_length = length
                best[0] = self.cycle.origin
                best[1] = self.cycle.backward
                best[2] = j
                best[3] = k
                best[4] = m

    def _price(self, j: int, k: int, m: int) -> float:
        self.draft.begin(self.cycle.nodes[0])
        self.write(self._spell(self.visit, j, k, m))
        self.evaluator.price_routes(math.inf)
        for violation in self.evaluator.change.violations:
            if violation > TOLERANCE / 100:
                return math.inf
        return self.evaluator.change.cost

    def reconnected(self, visit: int, how: Ints) -> Ints:
        """The visits after an insertion, or after a removal if `visit` is -1."""
        self.cycle.turn(how[0], how[1] != 0)
        return self._spell(visit, how[2], how[3], how[4])

    def _spell(self, visit: int, j: int, k: int, m: int) -> Ints:
        cycle, end = self.cycle, self.cycle.size - 1
        if visit >= 0:
            self.buffer[0] = cycle.at(0)
            self.buffer[1] = visit
            self.count = 2
            if m:
                self._follow(j, m, -1)
                self._follow(j + 1, k - 1, 1)
                self._follow(m - 1, 1, -1)
            elif j:
                self._follow(j, 1, -1)
                self._follow(k, j + 1, -1)
            self._follow(k if m else k + 1, end, 1)
        else:
            self.count = 0
            if m:
                self._follow(k, m + 1, -1)
                self._follow(j - 1, 1, -1)
                self._follow(j, m, 1)
            elif j:
                self._follow(k, 1, -1)
                self._follow(j, k + 1, -1)
            self._follow(max(j, k) + 1, end, 1)
        return self._from_the_depot()

    def _follow(self, first: int, last: int, direction: int) -> None:
        for step in range(first, last + direction, direction):
            self.buffer[self.count] = self.cycle.at(step)
            self.count += 1

    def _from_the_depot(self) -> Ints:
        index, count = 0, self.count
        while self.cycle.network.is_visit(self.buffer[index]):
            index += 1
        for stop in range(count - 1):
            index += count - 1 if self.cycle.backward else 1
            index -= count if index >= count else 0
            self.stops[stop] = self.buffer[index]
        return self.stops[: count - 1]
