"""A few good solutions that differ from each other."""

from collections.abc import Callable
from itertools import combinations
from statistics import fmean

import attrs

from tabukit import Ints

Distance = Callable[[Ints, Ints], int]


@attrs.define
class EliteSet:
    """Up to `size` solutions, the best first.

    Each has a code, which is a row of whole numbers, and a score, which is a tuple of numbers
    where lower is better.
    """

    size: int
    codes: list[Ints] = attrs.Factory(list)
    scores: list[tuple[float, ...]] = attrs.Factory(list)

    def admit(
        self, code: Ints, score: tuple[float, ...], distance: Distance, spacing: float = 0.0
    ) -> None:
        """Take in a copy of a solution, unless a better member is within `spacing` of it.

        It displaces the members within that distance, or else the worst if there is no room.
        """
        near = [at for at, other in enumerate(self.codes) if distance(code, other) <= spacing]
        if any(self.scores[at] < score for at in near):
            return
        for at in reversed(near):
            del self.codes[at], self.scores[at]
        place = sum(other < score for other in self.scores)
        self.codes.insert(place, code.copy())
        self.scores.insert(place, score)
        del self.codes[self.size :], self.scores[self.size :]

    def spread(self, distance: Distance) -> float:
        """The mean distance between two members; 0 if there are not two."""
        distances = [distance(one, other) for one, other in combinations(self.codes, 2)]
        return fmean(distances or [0])
