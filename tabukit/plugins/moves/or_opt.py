import attrs

from tabukit import Choice, native, parameter
from tabukit.routing import PairMove


@native
class OrOpt(PairMove):
    """Move a few visits in a row to just after a neighbor, as they are or reversed (Or, 1976)."""

    longest: int = parameter(3, "the most visits that move", attrs.validators.ge(2))

    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan, first, last = self.plan, visit, visit
        for _ in range(1, self.longest):
            if self.network.is_visit(last):
                last = plan.next[last]
                if self.network.is_visit(last):
                    self.exchange(plan.previous[visit], last, after, after, choice)
            if self.network.is_visit(first):
                first = plan.previous[first]
                if self.network.is_visit(first):
                    self._reversed(first, visit, after, choice)

    def _reversed(self, first: int, last: int, after: int, choice: Choice) -> None:
        plan, network = self.plan, self.network
        head = plan.previous[first]
        tail = plan.next[last]
        route = plan.route_of[last]
        other = plan.route_of[after]
        if route == other and plan.position[head] <= plan.position[after] <= plan.position[last]:
            return
        here = network.distance(head, tail) - (plan.ahead[tail] - plan.ahead[head])
        there = network.distance(after, last) + network.distance(first, plan.next[after])
        there += plan.behind[last] - plan.behind[first] - plan.gap[after]
        load = plan.carried[last] - plan.carried[head]
        size = plan.position[last] - plan.position[head]
        if self.may_win(route, here, other, there, load, size, choice):
            self.draft.begin(last, first)
            self.draft.relocate(first, last, after, reverse=True)
            self.offer(choice)
