"""What the strategies of a search with restarts tell each other."""

import math

from tabukit import Search, Shared, State, native, plain


@native
class Pacing(Shared):
    """Shared by the parts of a search with restarts. The selection `ratio` says when a descent has
    ended, and the phase `elite` then restarts it. Other parts watch `restarts`.

    A problem may have coarse decisions, such as which trip follows which, besides the fine ones
    about single customers. It then calls `scale`.
    """

    state: State
    size: int
    """The problem's size, and at least 1."""
    coarse: int
    """The number of neighborhoods that change coarse decisions."""
    unit: int
    """The iterations in which every decision could be changed once: `coarse` plus `size`."""
    depth: float
    """The base-10 logarithm of the number of fine decisions in each group of them."""

    ratio: float = 1.0
    """The present ratio of the selection `ratio`. It is stored with each elite solution."""
    steered: bool
    """Whether the recipe's selection sets `spent`."""
    spent: bool
    """Whether the present descent has ended."""
    restarts: int
    """The number of restarts so far."""
    restarted_at: int
    """The iteration of the last restart."""

    def setup(self, search: Search) -> None:
        self.size = max(1, search.problem.size)
        self.scale(0, 1)

    @plain
    def scale(self, coarse: int, groups: int) -> None:
        """Set the number of `coarse` neighborhoods, and the number of `groups` that the fine
        decisions fall into."""
        self.coarse, self.unit = coarse, coarse + self.size
        self.depth = math.log10(max(2.0, self.size / groups))

    def quiet_since(self) -> int:
        """The iteration of the last new best solution or restart."""
        return max(self.state.improved_at, self.restarted_at)

    def restart(self, ratio: float) -> None:
        """Begin a new descent, with this `ratio`."""
        self.ratio = ratio
        self.spent = False
        self.restarted_at = self.state.iteration
        self.restarts += 1
