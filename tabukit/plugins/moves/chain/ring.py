"""One route as a ring in an array, on which 2-opt moves are made and taken back."""

from typing import Self

import numpy as np

from tabukit import Ints, Native, inline, native
from tabukit.routing import Plan

JOURNAL = 4096  # reversals that can be taken back


@native
class Ring(Native):
    """A route's nodes in cyclic order, its start and end nodes included. The arc between those two
    is never cut."""

    plan: Plan
    route: int
    size: int
    nodes: Ints
    index: Ints  # by node, its position in `nodes`
    journal: Ints  # the first position and the length of each reversal
    entries: int

    @classmethod
    def on(cls, plan: Plan) -> Self:
        nodes, index = np.zeros((2, len(plan.next)), np.int64)
        return cls(plan=plan, nodes=nodes, index=index, journal=np.zeros(2 * JOURNAL, np.int64))

    def load(self, route: int) -> None:
        node = self.plan.network.start(route)
        self.route, self.size, self.entries = route, self.plan.size(route) + 2, 0
        for index in range(self.size):
            self.nodes[index] = node
            self.index[node] = index
            node = self.plan.next[node]

    @inline
    def wrapped(self, index: int) -> int:
        """A position that is less than one turn off, brought into the ring."""
        index += self.size if index < 0 else 0
        return index - self.size if index >= self.size else index

    @inline
    def beside(self, node: int, direction: int) -> int:
        """The next node in the direction 1 or -1."""
        return self.nodes[self.wrapped(self.index[node] + direction)]

    @inline
    def is_fixed(self, one: int, other: int) -> bool:
        return not self.plan.network.is_visit(min(one, other))

    def two_opt(self, head: int, first: int, last: int) -> None:
        """Reverse the stretch from `first`, which is beside `head`, to `last`. If the rest of the
        ring is shorter, that is reversed instead."""
        low, high = self.index[first], self.index[last]
        if self.beside(head, 1) != first:
            low, high = high, low
        length = self.wrapped(high - low) + 1
        if 2 * length > self.size:
            low = self.wrapped(high + 1)
            length = self.size - length
        self._reverse(low, length)
        if self.entries < JOURNAL:
            self.journal[2 * self.entries] = low
            self.journal[2 * self.entries + 1] = length
        self.entries += 1

    def undo(self) -> None:
        """Take back the reversals since `entries` was 0. They must fit the journal."""
        while self.entries:
            self.entries -= 1
            self._reverse(self.journal[2 * self.entries], self.journal[2 * self.entries + 1])

    def _reverse(self, low: int, length: int) -> None:
        nodes, index, size = self.nodes, self.index, self.size
        high = self.wrapped(low + length - 1)
        left = length // 2
        while left:
            straight = min(left, size - low, high + 1)  # swaps until an end of the array
            for step in range(straight):
                one = nodes[low + step]
                other = nodes[high - step]
                nodes[low + step] = other
                index[other] = low + step
                nodes[high - step] = one
                index[one] = high - step
            low = self.wrapped(low + straight)
            high = self.wrapped(high - straight)
            left -= straight
