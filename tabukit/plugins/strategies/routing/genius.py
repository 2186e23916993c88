import attrs

from tabukit import Polish, Search, native, parameter
from tabukit.plugins.strategies.routing.geni.restringing import Restringing
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.routing import Plan, RouteEvaluator


@native
class Genius(Polish):
    """Unstring and restring each visit of each route, even at a loss, and keep the best tour.

    A reconnection that would break a window is passed over (Gendreau, Hertz, Laporte and Stan,
    1998). A route is done after a full pass without a new best.
    """

    supports = ("routes",)

    neighbors: int = parameter(
        5, "p, how many near vertices to reconnect", attrs.validators.ge(1), attrs.validators.le(50)
    )

    plan: Plan
    evaluator: RouteEvaluator
    restringing: Restringing
    route: int = -1

    def setup(self, search: Search) -> None:
        self.restringing = Restringing.of(Tour.blank(self.evaluator, self.neighbors, careful=True))

    def step(self, search: Search) -> bool:
        return self._work(2000)

    def _work(self, budget: int) -> bool:
        restringing = self.restringing
        while budget > 0:
            while restringing.left == 0:
                if self.route + 1 == self.plan.network.route_count():
                    return True
                self.route += 1
                restringing.tour.cycle.read(self.route)
                restringing.begin()
            budget = restringing.work(budget)
            if restringing.improved:
                restringing.write()
                self.evaluator.make()
                restringing.record = 0.0
                restringing.improved = False
        return False
