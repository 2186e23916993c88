from tabukit import Choice, inline, native
from tabukit.routing import PairMove


@native
class Relocate(PairMove):
    """Move a visit to just after a neighbor, in any route."""

    saved: float  # the distance that taking the visit out saves

    @inline
    def prepare(self, visit: int) -> None:
        plan, network, before = self.plan, self.network, self.plan.previous[visit]
        self.saved = plan.gap[before] + plan.gap[visit] - network.distance(before, plan.next[visit])

    @inline
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan = self.plan
        if plan.next[after] == visit:
            return
        route = plan.route_of[visit]
        other = plan.route_of[after]
        detour = plan.detour(visit, after)
        load = self.network.demand[visit]
        if self.may_win(route, -self.saved, other, detour, load, 1, choice):
            self._draft(visit, after, choice)

    def _draft(self, visit: int, after: int, choice: Choice) -> None:
        alone = self.plan.position[visit] == 1 and self.plan.position[after] == 0
        if not (alone and self.renumbers(visit, after)):
            self.draft.begin(visit)
            self.draft.relocate(visit, visit, after)
            self.offer(choice)
