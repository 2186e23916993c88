"""A move of whole trips, described by the links that it makes."""

from typing import Self

import numpy as np

from tabukit import Ints, Native, inline, native


@native
class Relinks(Native):
    """The new links of a move. Every trip whose link is broken must get a new one, if only to or
    from the garage, which is -1."""

    count: int
    heads: Ints  # the earlier trip of each link
    tails: Ints  # the later trip

    @classmethod
    def blank(cls, trips: int) -> Self:
        heads, tails = np.zeros((2, 2 * trips + 2), np.int64)
        return cls(heads=heads, tails=tails)

    @inline
    def add(self, trip: int, following: int) -> None:
        if self.count == len(self.heads):
            raise ValueError("the move links a trip twice")
        self.heads[self.count] = trip
        self.tails[self.count] = following
        self.count += 1

    def copy_to(self, other: "Relinks") -> None:
        other.count = self.count
        for index in range(self.count):
            other.heads[index] = self.heads[index]
            other.tails[index] = self.tails[index]
