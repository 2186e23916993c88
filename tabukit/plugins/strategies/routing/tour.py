"""Generalized insertion and removal (Gendreau, Hertz and Laporte, 1992), on a copy of a route."""

import math
from typing import Self

import numpy as np

from tabukit import TOLERANCE, Floats, IntMatrix, Ints, Native, inline, native
from tabukit.routing import Draft, Network, RouteEvaluator


@native
class Tour(Native):
    """A route as a ring through its start node.

    Each operation tries the reconnections among near vertices, in both directions. It takes the
    cheapest one that breaks no constraint more than the route in the plan does.
    """

    network: Network
    draft: Draft
    evaluator: RouteEvaluator
    route: int
    ring: Ints  # the start node, then the visits
    size: int

    # The ring as one reconnection sees it: from one vertex, in one direction.
    turned: Ints
    reversed: bool
    ahead: Floats  # the distance along it
    behind: Floats  # and against it
    near: IntMatrix  # rows of indexes of the vertices nearest to a node

    candidate: Ints
    spare: Ints  # the candidate, from its start node
    best: Ints
    best_cost: float  # the change in cost from the route in the plan
    best_length: float

    @classmethod
    def blank(cls, evaluator: RouteEvaluator, neighbors: int) -> Self:
        self = cls(evaluator=evaluator, network=evaluator.network, draft=evaluator.draft)
        most = self.network.places + 2
        self.ring, self.turned, self.candidate, self.spare, self.best = np.zeros(
            (5, most), np.int64
        )
        self.ahead, self.behind = np.zeros((2, most))
        self.near = np.zeros((4, neighbors), np.int64)
        return self

    def read(self, route: int) -> None:
        plan, node = self.draft.plan, self.network.start(route)
        self.route, self.size = route, plan.size(route) + 1
        for index in range(self.size):
            self.ring[index], node = node, plan.next[node]

    def write(self, stops: Ints) -> None:
        """Draft the route with these visits."""
        self.draft.begin(self.network.start(self.route))
        self.draft.between(self.network.start(self.route), self.network.end(self.route))
        self.draft.stops(stops)

    def insert(self, visit: int) -> bool:
        """Add a visit. Returns False, and changes nothing, if no reconnection is allowed."""
        self.best_cost = self.best_length = math.inf
        size = self.size
        self._turn(0, False, visit)
        for origin in range(size):  # the plain insertions
            self._try((0, origin), (size, size), self._run(origin + 1, size - 1))
        for origin in self._nearest(0, visit, self.ring):
            for backward in (False, True):
                self._turn(origin, backward, visit)
                self._string(visit)
        return self._adopt(size + 1)

    def _string(self, visit: int) -> None:
        """The first vertex is i, and the visit has the index after the last."""
        size, turned, end = self.size, self.turned, self.size - 1
        near_next = self._nearest(2, turned[min(1, end)], turned)
        for j in self._nearest(1, visit, turned):
            near_following = self._nearest(3, turned[min(j + 1, end)], turned)
            for k in near_next:
                if 1 <= j < k:
                    self._try((0, 0), (size, size), (j, 1), (k, j + 1), self._run(k + 1, end))
                for m in near_following:
                    if 2 <= m <= j < k - 1:
                        self._try(
                            (0, 0), (size, size), (j, m), (j + 1, k - 1), (m - 1, 1), (k, end)
                        )

    def remove(self, visit: int) -> bool:
        """Take a visit out. Returns False, and changes nothing, if no reconnection is allowed."""
        self.best_cost = self.best_length = math.inf
        origin, end = 0, self.size - 1
        while self.ring[origin] != visit:
            origin += 1
        for backward in (False, True):
            self._turn(origin, backward, visit)
            self._try((1, end))
            for j in self._nearest(1, self.turned[1], self.turned):
                for k in self._nearest(2, self.turned[end], self.turned):
                    self._unstring(j, k)
        return self._adopt(end)

    def _unstring(self, j: int, k: int) -> None:
        """The first vertex is the one that leaves."""
        end = self.size - 1
        if 1 <= k < j < end:
            self._try((end, end), (k, 1), (j, k + 1), self._run(j + 1, end - 1))
        elif 2 <= j < k < end:
            for m in self._nearest(3, self.turned[k + 1], self.turned):
                if j <= m < k:
                    rest = self._run(k + 1, end - 1)
                    self._try((end, end), (k, m + 1), (j - 1, 1), (j, m), rest)

    @inline
    def _run(self, first: int, last: int) -> tuple[int, int]:
        """A forward stretch that may be empty."""
        return (first, last) if first <= last else (-1, -1)

    @inline
    def _arc(self, origin: int, target: int) -> float:
        one, other = self.turned[origin], self.turned[target]
        return (
            self.network.distance(other, one)
            if self.reversed
            else self.network.distance(one, other)
        )

    def _turn(self, origin: int, backward: bool, visit: int) -> None:
        self.reversed, self.turned[self.size] = backward, visit
        for index in range(self.size):
            self.turned[index] = self.ring[(origin + (-index if backward else index)) % self.size]
            if index:
                self.ahead[index] = self.ahead[index - 1] + self._arc(index - 1, index)
                self.behind[index] = self.behind[index - 1] + self._arc(index, index - 1)

    def _nearest(self, row: int, node: int, ring: Ints) -> Ints:
        """The indexes of the vertices nearest to a node, kept in a row of `near`."""
        near, count, network = self.near[row], 0, self.network
        for index in range(self.size):
            if ring[index] != node:
                distance, slot = network.distance(node, ring[index]), count
                while slot and distance < network.distance(node, ring[near[slot - 1]]):
                    if slot < len(near):
                        near[slot] = near[slot - 1]
                    slot -= 1
                if slot < len(near):
                    near[slot] = index
                count = min(count + 1, len(near))
        return near[:count]

    def _try(
        self,
        a: tuple[int, int],
        b: tuple[int, int] = (-1, -1),
        c: tuple[int, int] = (-1, -1),
        d: tuple[int, int] = (-1, -1),
        e: tuple[int, int] = (-1, -1),
        f: tuple[int, int] = (-1, -1),
    ) -> None:
        """Consider the ring made of these stretches, each from one index to another."""
        length, last = 0.0, -1
        for enter, leave in (a, b, c, d, e, f):
            if enter >= 0:
                along = self.ahead if enter <= leave else self.behind
                length += abs(along[leave] - along[enter]) + (
                    self._arc(last, enter) if last >= 0 else 0.0
                )
                last = leave
        length += self._arc(last, a[0])
        if length >= self.best_length:
            return
        count = 0
        for enter, leave in (a, b, c, d, e, f):
            for step in range(abs(leave - enter) + 1 if enter >= 0 else 0):
                self.candidate[count] = self.turned[
                    enter + step if enter <= leave else enter - step
                ]
                count += 1
        self._price(count, length)

    def _price(self, count: int, length: float) -> None:
        start, stops = 0, self.spare[:count]
        while self.network.is_visit(self.candidate[start]):
            start += 1
        for index in range(count):
            stops[index] = self.candidate[(start + (-index if self.reversed else index)) % count]
        self.write(stops[1:])
        self.evaluator.price_routes(math.inf)
        change = self.evaluator.change
        for violation in change.violations:
            if violation > TOLERANCE / 100:
                return
        if change.cost < self.best_cost:
            self.best_cost, self.best_length = change.cost, length
            for index in range(count):
                self.best[index] = stops[index]

    def _adopt(self, size: int) -> bool:
        if self.best_cost == math.inf:
            return False
        self.size = size
        for index in range(size):
            self.ring[index] = self.best[index]
        return True
