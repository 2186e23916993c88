"""The search for one improving chain."""

import math
from typing import Self

import numpy as np

from tabukit import FloatMatrix, Floats, IntMatrix, Ints, Native, inline, native
from tabukit.plugins.moves.chain.candidates import Candidates
from tabukit.plugins.moves.chain.ring import Ring
from tabukit.routing import Network

_BREADTHS = (5, 3)  # how many steps are tried at the first two levels; one at any other


@native
class Exchanges(Native):
    """Cutting an arc at the base leaves a path. A step joins the path's free end to a candidate,
    and cuts the arc before that, which reverses the front of the path.

    Those reversals are only noted. A node's rank on the path follows from them, so the time of a
    step depends on the depth and not on the route. The ring changes once a chain has gained.
    """

    network: Network
    ring: Ring
    candidates: Candidates
    depth: int
    noise: float  # a gain below this is rounding error
    base: int
    direction: int

    # By level.
    ends: Ints  # the free end before the step
    joined: Ints  # the node that the step joins it to
    fronts: Ints  # how many nodes the step reverses
    gains: Floats  # before the step, with the path left open
    tries: Ints  # steps that are left to try
    ranks: IntMatrix  # of the steps on offer
    profits: FloatMatrix  # for each, the arc that it cuts less the one that it adds
    offered: Ints

    steps: int  # of the chain that `improve` last made

    @classmethod
    def over(cls, ring: Ring, candidates: Candidates, depth: int, noise: float) -> Self:
        network = ring.plan.network
        shape = (depth + 1, candidates.customers.shape[1])
        self = cls(network=network, ring=ring, candidates=candidates, depth=depth, noise=noise)
        self.ends, self.joined, self.fronts, self.tries, self.offered = np.zeros(
            (5, depth + 1), np.int64
        )
        self.gains = np.zeros(depth + 1)
        self.ranks = np.zeros(shape, np.int64)
        self.profits = np.zeros(shape)
        return self

    def improve(self, base: int, direction: int) -> float:
        """Make a chain that cuts the base's arc in this direction, and return its gain; or 0."""
        network, ends, gains = self.network, self.ends, self.gains
        self.base = base
        self.direction = direction
        self.steps = 0
        ends[0] = self.ring.beside(base, direction)
        if self.ring.is_fixed(base, ends[0]):
            return 0.0
        gains[0] = network.distance(base, ends[0])
        best, level = self.noise, 0
        self._list_steps(0, best)
        while level >= 0:
            if self.tries[level]:
                self._take_step(level)
                level += 1
                closed = gains[level] - network.distance(ends[level], base)
                if closed > best:
                    best = closed
                    self.steps = level
                self._list_steps(level, best)
            elif self.steps:
                break
            else:
                level -= 1
        for level in range(self.steps):
            self.ring.two_opt(base, ends[level], ends[level + 1])
        return best if self.steps else 0.0

    @inline
    def _list_steps(self, level: int, best: float) -> None:
        """Those after which the open path has still gained more than the best closed chain."""
        network, ring, candidates = self.network, self.ring, self.candidates
        end = self.ends[level]
        count = 0
        if level < self.depth and network.is_customer(end):
            customer = network.place[end]
            for index in range(candidates.count(customer)):
                added = candidates.distances[customer, index]
                if self.gains[level] - added <= best:
                    break
                other = end - customer + candidates.customers[customer, index]
                if ring.plan.route_of[other] != ring.route or other == self.base:
                    continue
                rank = self._rank(other, level)
                if rank > 1:
                    before = self._node(rank - 1, level)
                    if not self._was_added(before, other, level):
                        self.ranks[level, count] = rank
                        self.profits[level, count] = network.distance(before, other) - added
                        count += 1
        self.offered[level] = count
        self.tries[level] = min(count, _BREADTHS[level] if level < len(_BREADTHS) else 1)

    @inline
    def _take_step(self, level: int) -> None:
        """The most profitable one that has not been tried."""
        profits, chosen = self.profits, 0
        for index in range(1, self.offered[level]):
            if profits[level, index] > profits[level, chosen]:
                chosen = index
        rank = self.ranks[level, chosen]
        self.joined[level] = self._node(rank, level)
        self.fronts[level] = rank
        self.ends[level + 1] = self._node(rank - 1, level)
        self.gains[level + 1] = self.gains[level] + profits[level, chosen]
        profits[level, chosen] = -math.inf
        self.tries[level] -= 1

    @inline
    def _rank(self, node: int, level: int) -> int:
        """A node's place on the path after so many steps: 0 at the free end."""
        ring = self.ring
        rank = ring.wrapped(self.direction * (ring.index[node] - ring.index[self.base]) - 1)
        for step in range(level):
            rank = self.fronts[step] - 1 - rank if rank < self.fronts[step] else rank
        return rank

    @inline
    def _node(self, rank: int, level: int) -> int:
        """The reverse of `_rank`."""
        ring = self.ring
        for step in range(level - 1, -1, -1):
            rank = self.fronts[step] - 1 - rank if rank < self.fronts[step] else rank
        return ring.nodes[ring.wrapped(ring.index[self.base] + self.direction * (rank + 1))]

    @inline
    def _was_added(self, one: int, other: int, level: int) -> bool:
        for step in range(level):
            end, joined = self.ends[step], self.joined[step]
            if (end == one and joined == other) or (end == other and joined == one):
                return True
        return False
