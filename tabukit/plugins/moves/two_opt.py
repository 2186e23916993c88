from tabukit import Choice, inline, native
from tabukit.routing import PairMove


@native
class TwoOpt(PairMove):
    """Replace two arcs by joining their tails and their heads, and reverse what lies between.

    Across two routes, one takes both beginnings and the other both ends.
    """

    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan = self.plan
        if plan.route_of[visit] != plan.route_of[after]:
            self._across(visit, after, choice)
        elif plan.position[after] < plan.position[visit]:
            self._within(after, visit, choice)
        else:
            self._within(visit, after, choice)

    @inline
    def _within(self, head: int, last: int, choice: Choice) -> None:
        plan, network = self.plan, self.network
        first, tail = plan.next[head], plan.next[last]
        length = network.distance(head, last) + network.distance(first, tail)
        length += plan.behind[last] - plan.behind[first] - (plan.ahead[tail] - plan.ahead[head])
        route = plan.route_of[head]
        if first != last and self.may_win(route, length, route, 0.0, 0.0, 0, choice):
            self.draft.begin(first, last)
            self.draft.between(head, tail)
            self.draft.backward(first, last)
            self.offer(choice)

    @inline
    def _across(self, visit: int, after: int, choice: Choice) -> None:
        """The beginning of the visit's route trades places with the end of the other, reversed."""
        plan, network, draft = self.plan, self.network, self.draft
        route = plan.route_of[visit]
        other = plan.route_of[after]
        start = network.start(route)
        end = network.end(other)
        tail = plan.next[visit]
        first = plan.first(route)
        following = plan.next[after]
        last = plan.last(other)
        there = network.distance(after, visit) + plan.behind[visit] - plan.behind[first]
        there += network.distance(first, end) - (plan.ahead[end] - plan.ahead[after])
        here = network.distance(start, tail) - plan.ahead[tail]
        if last != after:
            here = network.distance(start, last) + plan.behind[last] - plan.behind[following]
            here += network.distance(following, tail) - plan.ahead[tail]
        load = plan.carried[visit] - (plan.carried[last] - plan.carried[after])
        size = plan.position[visit] - (plan.position[last] - plan.position[after])
        if not network.is_visit(after) and self.renumbers(visit, last):
            return
        if self.may_win(route, here, other, there, load, size, choice):
            draft.begin(visit)
            draft.between(start, tail)
            draft.backward(following, last)
            draft.between(after, end)
            draft.backward(first, visit)
            self.offer(choice)
