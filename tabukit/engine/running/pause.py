"""The point at which a search waits for the other workers. Its phase does not notice the wait."""

import math
import sys

import attrs

_MOST_HITS = 100  # after so many, a pause no longer holds the kernel back


@attrs.define
class Pause:
    """`Search.advance` goes no further than this iteration, and returns at about this time."""

    iteration: int = sys.maxsize
    seconds: float = math.inf
    round: int = 0  # the number of the round that ends at this pause
    hits: int = 0  # how often it has held a kernel back
    # The progress and the iteration that the phase wanted, if it ran the recipe's own kernel.
    goal: tuple[float, int] | None = None

    @property
    def limit(self) -> int:
        """The last iteration that a kernel may run.

        A phase that calls `advance` in a loop within one step would never get past the pause, so
        the limit is lifted after many hits.
        """
        return self.iteration if self.hits < _MOST_HITS else sys.maxsize
