from tabukit import Choice, inline, native
from tabukit.routing import PairMove


@native
class TailSwap(PairMove):
    """Exchange the ends of two routes, also known as 2-opt* (Potvin and Rousseau, 1995)."""

    @inline
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan = self.plan
        route, other = plan.route_of[visit], plan.route_of[after]
        if route != other:
            self.exchange(plan.previous[visit], plan.last(route), after, plan.last(other), choice)
