"""The polish that improves every route by unstringing and stringing."""

import attrs

from tabukit import Polish, Search, native, parameter
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.plugins.strategies.routing.geni.unstring_string import UnstringString
from tabukit.routing import Plan, RouteEvaluator

_STEP = 2000  # vertices looked at in one step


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
    post_optimizer: UnstringString
    route: int = -1  # the route being improved

    def setup(self, search: Search) -> None:
        self.post_optimizer = UnstringString.of(
            Tour.blank(self.evaluator, self.neighbors, respects_limits=True)
        )

    def step(self, search: Search) -> bool:
        return self._work(_STEP)

    def _work(self, budget: int) -> bool:
        post_optimizer = self.post_optimizer
        while budget > 0:
            while post_optimizer.turns_left == 0:
                if self.route + 1 == self.plan.network.route_count():
                    return True
                self.route += 1
                post_optimizer.tour.cycle.read(self.route)
                post_optimizer.begin()
            budget = post_optimizer.work(budget)
            if post_optimizer.improved:
                post_optimizer.write()
                self.evaluator.make()
                post_optimizer.best_cost = 0.0
                post_optimizer.improved = False
        return False
