import math

import attrs

from tabukit import Choice, inline, native, parameter
from tabukit.routing import PairMove


@native
class TailSwap(PairMove):
    """Exchange the ends of two routes, also known as 2-opt* (Potvin and Rousseau, 1995)."""

    overload: float = parameter(
        math.inf,
        "the most by which it overloads a route, as a share of the capacity. While the weight of "
        "load is low, one such move can undo much of a search",
        attrs.validators.ge(0),
    )

    @inline
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan = self.plan
        route = plan.route_of[visit]
        other = plan.route_of[after]
        if route == other:
            return
        head = plan.previous[visit]
        load = plan.load(route) - plan.carried[head] - (plan.load(other) - plan.carried[after])
        taker = other if load > 0 else route
        if not abs(load) - plan.room(taker) > self.overload * self.network.capacity[taker]:
            self.exchange(head, plan.last(route), after, plan.last(other), choice)
