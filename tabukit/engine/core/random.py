"""The random generator of a search. Its state is four fields, so it is copied with the rest."""

from typing import Self

import numpy as np

from tabukit.engine.native import Ints, Native, inline, native

_MASK = 0xFFFFFFFF


@native
class Random(Native):
    """A search's random generator. A part gets it by declaring a field of this type.

    It is Chris Doty-Humphrey's sfc32, and gives the same numbers compiled and interpreted.
    """

    a: int
    b: int
    c: int
    counter: int = 1

    @classmethod
    def seeded(cls, seed: int) -> Self:
        """A new generator whose numbers depend only on `seed`, a whole number from 0."""
        a, b, c = np.random.SeedSequence(seed).generate_state(3).tolist()
        return cls(a=a, b=b, c=c)

    @inline
    def _bits(self) -> int:
        """The next 32 random bits."""
        result = (self.a + self.b + self.counter) & _MASK
        self.counter = (self.counter + 1) & _MASK
        self.a = self.b ^ (self.b >> 9)
        self.b = (self.c + (self.c << 3)) & _MASK
        self.c = (((self.c << 21) | (self.c >> 11)) + result) & _MASK
        return result

    def below(self, limit: int) -> int:
        """A random integer from 0 to `limit` - 1. The limit must be under 2**31."""
        return (self._bits() * int(limit)) >> 32

    def between(self, low: int, high: int) -> int:
        """A random integer from `low` to `high`, both included."""
        return low + self.below(high - low + 1)

    def uniform(self) -> float:
        """A random number strictly between 0 and 1."""
        return (self._bits() + 0.5) / 4294967296.0  # 2**32

    def shuffle(self, items: Ints) -> None:
        """Put the array `items` into a random order, in place."""
        for last in range(len(items) - 1, 0, -1):
            other = self.below(last + 1)
            items[last], items[other] = items[other], items[last]
