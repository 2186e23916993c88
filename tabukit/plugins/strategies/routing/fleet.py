import math

import attrs

from tabukit import Phase, Search, native, parameter, plain
from tabukit.routing import Insertions, Network, Plan, RouteEvaluator

_REVIEWS = 10  # in each stretch of patience


@native
class Fleet(Phase):
    """Run the recipe's tabu search with a fleet that grows while no feasible plan turns up.

    When vehicles come first and no `start` is given, the fleet is also cut by one after each
    feasible plan, until a cut fails.
    """

    supports = ("routes",)

    start: int | None = parameter(
        None,
        "m, the first number of vehicles at each depot on each day; auto: the problem's own",
        attrs.validators.ge(1),
    )
    patience: float = parameter(
        0.1,
        "the share of the run to wait for a feasible plan",
        attrs.validators.ge(0.001),
        attrs.validators.le(1),
    )

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    insertions: Insertions
    size: int
    cutting: bool
    reviews: int
    waited: int

    def setup(self, search: Search) -> None:
        self.size = self.start or self.plan.limit
        self.plan.group_limit[:] = self.plan.group_limit.clip(max=self.size)
        self.cutting = self.start is None and self.evaluator.counts_vehicles

    def step(self, search: Search) -> bool:
        review_at = min(1.0, (self.reviews + 1) * self.patience / _REVIEWS)
        if search.advance(progress=review_at) and not search.exhausted:
            self.reviews, self.waited = self.reviews + 1, self.waited + 1
            self._review(search)
        return search.exhausted

    @plain
    def _review(self, search: Search) -> None:
        state, plan = search.state, self.plan
        if state.best_cost < math.inf and state.best_rank <= plan.limit:
            self.waited = 0
            if self.cutting:
                self._cut(search)
        elif self.waited >= _REVIEWS:
            self.waited, self.size = 0, self.size + 1
            if state.best_cost < math.inf:
                self.cutting = False
                search.scorekeeper.restore()
            plan.restrict(min(plan.limit + 1, len(self.network.group)), self.size)

    @plain
    def _cut(self, search: Search) -> None:
        network, plan = self.network, self.plan
        search.scorekeeper.restore()
        days = [
            [r for r in plan.routes_on(day).tolist() if plan.size(r)] for day in range(network.days)
        ]
        spare = [route for routes in days if len(routes) > 1 for route in routes]
        load = sum(plan.load(route) for routes in days for route in routes)
        self.cutting = bool(spare and load <= (plan.used - 1) * network.capacity.max())
        plan.restrict(plan.used - self.cutting, self.size)
        if self.cutting:
            self.insertions.dissolve(min(spare, key=plan.size))
            search.scorekeeper.update()
