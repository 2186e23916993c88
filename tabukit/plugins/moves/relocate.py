from tabukit import Choice, inline, native
from tabukit.routing import PairMove


@native
class Relocate(PairMove):
    """Move a visit to just after a neighbor, in any route."""

    @inline
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        self.exchange(self.plan.previous[visit], visit, after, after, choice)
