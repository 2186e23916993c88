"""What the strategies of a search with restarts tell each other."""

import math

from tabukit import Search, Shared, State, native, plain


@native
class Pacing(Shared):
    """The selection `ratio` says when a descent is spent, and the phase `elite` restarts it. Other
    parts watch `restarts`. A problem that has a coarse kind of decision calls `scale`."""

    state: State
    size: int  # the problem's, and at least 1
    coarse: int  # how many coarse moves there are
    unit: int  # iterations in which every decision could be changed once
    depth: float  # log10 of the fine decisions for each group of them

    ratio: float = 1.0  # the selection's; it is kept with each elite solution
    steered: bool  # whether a selection sets `spent`
    spent: bool  # whether the present descent has ended
    restarts: int  # how many there have been
    restarted_at: int  # the iteration of the last

    def setup(self, search: Search) -> None:
        self.size = max(1, search.problem.size)
        self.scale(0, 1)

    @plain
    def scale(self, coarse: int, groups: int) -> None:
        """Say how many coarse moves there are, and into how many groups the fine decisions fall."""
        self.coarse, self.unit = coarse, coarse + self.size
        self.depth = math.log10(max(2.0, self.size / groups))

    def quiet_since(self) -> int:
        """The iteration of the last new best solution or restart."""
        return max(self.state.improved_at, self.restarted_at)

    def restart(self, ratio: float) -> None:
        """Begin a new descent, with this ratio."""
        self.ratio = ratio
        self.spent = False
        self.restarted_at = self.state.iteration
        self.restarts += 1
