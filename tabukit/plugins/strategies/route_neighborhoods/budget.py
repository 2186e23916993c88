"""How much work goes into one step."""

from tabukit import Search, Shared, inline, native, plain

_STEP = 200_000


@native
class Budget(Shared):
    """Counts work in visits looked at. Where a step ends has no effect on the path."""

    left: int
    size: int
    audited: bool  # each move must then end its step, to be checked

    def setup(self, search: Search) -> None:
        self.size = 100 + search.problem.size
        self.audited = search.check_moves

    @plain
    def refill(self) -> None:
        self.left = _STEP

    @inline
    def spend(self, passes: int) -> None:
        """Pay for about so many passes over the visits."""
        self.left -= passes * self.size
