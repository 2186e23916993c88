from tabukit import Choice, inline, native
from tabukit.routing import PairMove


@native
class Swap(PairMove):
    """Exchange a visit with the one after a neighbor."""

    @inline
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        other = self.plan.next[after]
        if self.network.is_visit(other):
            self.exchange(self.plan.previous[visit], visit, after, other, choice)
