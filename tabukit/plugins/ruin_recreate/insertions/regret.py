import attrs
import numpy as np

from tabukit import Search, native, parameter
from tabukit.plugins.ruin_recreate.insertions.lookahead import Lookahead

_NO_ROUTE = 1e30  # stands for the price in a route that does not exist, or does not admit a visit


@native
class RegretInsertion(Lookahead):
    """Put back next the customer that would lose most by missing its best route (Potvin and
    Rousseau, 1993; Ropke and Pisinger, 2006)."""

    name = "regret"

    depth: int = parameter(
        2,
        "k, how many of a customer's best routes count; fewer if the plan has fewer",
        attrs.validators.ge(2),
        attrs.validators.le(1000),
    )

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.lowest = np.zeros((self.network.days, self.depth))

    def urgency(self, customer: int, days: int, price: float) -> float:
        regret = 0.0
        for day in range(self.network.days):
            if days >> day & 1:
                routes = self.plan.routes_for(self.network.visit(customer, day))
                for other in self.lowest[day, 1 : len(routes)]:
                    regret += min(other, _NO_ROUTE) - self.lowest[day, 0]
        return regret
