import attrs
import numpy as np

from tabukit import Choice, Ints, Search, native, parameter
from tabukit.plugins.strategies.routing.geni.restringing import Restringing
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.routing import RouteMove

_BUDGET = 100_000  # vertices looked at in one scan: a full pass over a route of 300


@native
class Restring(RouteMove):
    """Improve one route by US: unstring and string each of its visits, even at a loss, and offer
    the best tour (Gendreau, Hertz and Laporte, 1992).

    It offers only gains, so it belongs in a descent.
    """

    neighbors: int = parameter(
        5, "p, how many near vertices to reconnect", attrs.validators.ge(1), attrs.validators.le(50)
    )

    restringing: Restringing
    settled: Ints  # by route, the stamp at which US gained nothing

    def setup(self, search: Search) -> None:
        careful = self.network.has_windows or bool(self.evaluator.terms)
        rules = (one.rule for one in self.network.problem.all_constraints if one.rule)
        careful |= any(rule.order_matters for rule in rules)
        self.restringing = Restringing.of(Tour.blank(self.evaluator, self.neighbors, careful))
        self.settled = np.zeros_like(self.plan.stamp)

    def scan(self, choice: Choice) -> None:
        plan, restringing, budget, bar = self.plan, self.restringing, _BUDGET, choice.bar
        for day in range(self.network.days):
            for route in plan.routes_on(day):
                if self.settled[route] != plan.stamp[route] and budget > 0 and choice.bar == bar:
                    budget -= self._improve(route)
                    if restringing.improved and self.evaluator.price(0.0) < 0:
                        choice.offer()
                    else:
                        self.settled[route] = plan.stamp[route]

    def _improve(self, route: int) -> int:
        """Draft the best tour, and return the work that it took."""
        restringing, budget = self.restringing, _BUDGET
        restringing.tour.cycle.read(route)
        restringing.begin()
        while restringing.left and budget > 0:
            budget = restringing.work(budget)
        restringing.write()
        return _BUDGET - budget
