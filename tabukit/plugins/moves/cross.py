import attrs

from tabukit import Choice, native, parameter
from tabukit.routing import PairMove


@native
class Cross(PairMove):
    """Exchange two stretches, of which one has several visits (Taillard et al., 1997)."""

    longest: int = parameter(2, "the most visits in each stretch", attrs.validators.ge(2))

    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan, last = self.plan, visit
        for _ in range(self.longest):
            other_last = plan.next[after]
            for _ in range(self.longest):
                if not self.network.is_visit(other_last):
                    break
                if last != visit or other_last != plan.next[after]:
                    self.exchange(plan.previous[visit], last, after, other_last, choice)
                other_last = plan.next[other_last]
            last = plan.next[last]
            if not self.network.is_visit(last):
                break
