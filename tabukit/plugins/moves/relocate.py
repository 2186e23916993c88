from tabukit import Choice, inline, native
from tabukit.routing import PairMove


@native
class Relocate(PairMove):
    """Move a visit to just after a neighbor, in any route."""

    saved: float  # the distance that taking the visit out saves
    leaving: float  # the bound of its route without it

    @inline
    def prepare(self, visit: int) -> None:
        plan, network, before = self.plan, self.network, self.plan.previous[visit]
        self.saved = plan.gap[before] + plan.gap[visit] - network.distance(before, plan.next[visit])
        route = plan.route_of[visit]
        self.leaving = self.evaluator.bound(route, -self.saved, -network.demand[visit], -1)

    @inline
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        plan, route = self.plan, self.plan.route_of[after]
        if plan.next[after] == visit:
            return
        detour = plan.detour(visit, after)
        if route == plan.route_of[visit]:
            bound = self.evaluator.bound(route, detour - self.saved, 0.0, 0)
        else:
            bound = (
                self.evaluator.bound(route, detour, self.network.demand[visit], 1) + self.leaving
            )
        if self.promising(bound, choice):
            self._draft(visit, after, choice)

    def _draft(self, visit: int, after: int, choice: Choice) -> None:
        alone = self.plan.position[visit] == 1 and self.plan.position[after] == 0
        if not (alone and self.renumbers(visit, after)):
            self.draft.begin(visit)
            self.draft.relocate(visit, visit, after)
            self.offer(choice)
