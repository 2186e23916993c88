"""How much work goes into one step."""

from tabukit import Search, Shared, inline, native, plain

_STEP = 200_000  # visits looked at in one step
_PASS_OVERHEAD = 100  # what a pass costs besides a look at each visit


@native
class Budget(Shared):
    """Counts work in visits looked at. Where a step ends has no effect on the path."""

    left: int  # of the present step
    size: int  # the cost of one pass over the visits
    audited: bool  # whether moves are checked, in which case each move must end its step

    def setup(self, search: Search) -> None:
        self.size = _PASS_OVERHEAD + search.problem.size
        self.audited = search.check_moves

    @plain
    def refill(self) -> None:
        self.left = _STEP

    @inline
    def spend(self, passes: int) -> None:
        """Count the work of about this many passes over the visits."""
        self.left -= passes * self.size
