"""The base of removals that draw how many visits to take out, and then pick them."""

import attrs
import numpy as np

from tabukit import Floats, Ints, Search, inline, native, parameter
from tabukit.routing import Removal

_COUNT = attrs.validators.ge(1), attrs.validators.le(10**6)
_MOST_COMPARED = 500  # visits; a larger plan offers a random sample of its own


@native
class SizedRemoval(Removal):
    """Its subclasses list the plan's visits as candidates, and pick among them."""

    fewest: int = parameter(4, "the fewest visits to take out", *_COUNT)
    most: int = parameter(100, "the most visits to take out", *_COUNT)
    share: float = parameter(
        0.4,
        "ξ, the largest share of the customers to take out",
        attrs.validators.gt(0),
        attrs.validators.le(1),
    )

    candidates: Ints
    keys: Floats  # by position in `candidates`
    count: int  # of candidates that are left

    def setup(self, search: Search) -> None:
        self.candidates = np.zeros(self.network.visits, np.int64)
        self.keys = np.zeros(self.network.visits)

    def prepare(self) -> int:
        """List the candidates, and draw how many of them to take out."""
        self.count = 0
        for visit in range(self.network.first_station):
            self.candidates[self.count] = visit
            self.count += self.sketch.route_of[visit] >= 0 and not self.plan.is_locked(visit)
        enough = max(_MOST_COMPARED, self.most)
        if self.count > enough:
            self.random.shuffle(self.candidates[: self.count])
            self.count = enough
        most = min(self.most, int(self.share * len(self.network.customers)))
        return min(self.count, self.random.between(self.fewest, max(self.fewest, most)))

    def take(self, index: int) -> int:
        """Take one candidate out of the sketch and off the list. Returns its visit."""
        visit = self.candidates[index]
        self.count -= 1
        self._swap(index, self.count)
        self.sketch.remove(visit)
        return visit

    def take_low(self, greed: float) -> int:
        """Take a candidate whose key is among the lowest. Its rank is the number of candidates
        times a uniform random number to the power of `greed`."""
        rank = int(self.count * self.random.uniform() ** greed)
        low, high = 0, self.count - 1
        while low < high:  # Hoare's selection
            pivot = self.keys[rank]
            left, right = low, high
            while left <= right:
                while self.keys[left] < pivot:
                    left += 1
                while self.keys[right] > pivot:
                    right -= 1
                if left <= right:
                    self._swap(left, right)
                    left, right = left + 1, right - 1
            low = left if right < rank else low
            high = right if rank < left else high
        return self.take(rank)

    @inline
    def _swap(self, one: int, other: int) -> None:
        candidates, keys = self.candidates, self.keys
        candidates[one], candidates[other] = candidates[other], candidates[one]
        keys[one], keys[other] = keys[other], keys[one]
