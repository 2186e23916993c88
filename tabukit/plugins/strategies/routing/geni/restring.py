"""The move that improves one route by unstringing and stringing."""

import attrs
import numpy as np

from tabukit import Choice, Ints, Search, native, parameter
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.plugins.strategies.routing.geni.unstring_string import UnstringString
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

    post_optimizer: UnstringString
    settled: Ints  # by route, the stamp at which US gained nothing

    def setup(self, search: Search) -> None:
        respects_limits = self.network.has_windows or bool(self.evaluator.terms)
        rules = (one.rule for one in self.network.problem.all_constraints if one.rule)
        respects_limits |= any(rule.order_matters for rule in rules)
        self.post_optimizer = UnstringString.of(
            Tour.blank(self.evaluator, self.neighbors, respects_limits)
        )
        self.settled = np.zeros_like(self.plan.stamp)

    def scan(self, choice: Choice) -> None:
        plan, post_optimizer, bar = self.plan, self.post_optimizer, choice.bar
        budget = _BUDGET
        for day in range(self.network.days):
            for route in plan.routes_on(day):
                if self.settled[route] != plan.stamp[route] and budget > 0 and choice.bar == bar:
                    budget -= self._improve(route)
                    if post_optimizer.improved and self.evaluator.price(0.0) < 0:
                        choice.offer()
                    else:
                        self.settled[route] = plan.stamp[route]

    def _improve(self, route: int) -> int:
        """Draft the best tour, and return the work that it took."""
        post_optimizer = self.post_optimizer
        budget = _BUDGET
        post_optimizer.tour.cycle.read(route)
        post_optimizer.begin()
        while post_optimizer.turns_left and budget > 0:
            budget = post_optimizer.work(budget)
        post_optimizer.write()
        return _BUDGET - budget
