"""The phase that adjusts the number of vehicles during a search."""

import math
import sys

import attrs
import numpy as np

from tabukit import Phase, Search, native, parameter, plain
from tabukit.routing import Insertions, Network, Plan, RouteEvaluator

_REVIEWS = 10  # how often the fleet is reviewed in a share `patience` of the run
_CUT_PATIENCE = 3  # how long a try with one vehicle less may take, in multiples of `patience`


@native
class Fleet(Phase):
    """Run the recipe's tabu search with a fleet that grows while no feasible plan turns up.

    When vehicles come first, each feasible plan is followed by a try with one vehicle less, down
    to `start`. If that fails, the search goes back to the best plan for a while, and tries again.
    """

    supports = ("routes",)
    carried_over = ("reviews",)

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

    shrinks: bool = parameter(
        True, "when vehicles come first, follow each feasible plan by a try with one vehicle less"
    )

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    insertions: Insertions
    size: int  # the vehicles allowed at each depot on each day
    reviews: int  # how many there have been
    waited: int  # reviews since the fleet last changed
    cut_failed: bool  # whether the last try with one vehicle less found no feasible plan

    def setup(self, search: Search) -> None:
        self.size = self.start or self.plan.limit
        self.plan.group_limit[:] = self.plan.group_limit.clip(max=self.size)

    def step(self, search: Search) -> bool:
        review_at = min(1.0, (self.reviews + 1) * self.patience / _REVIEWS)
        if search.advance(progress=review_at) and not search.exhausted:
            self.reviews = self.reviews + 1
            self.waited = self.waited + 1
            self._review(search)
        return search.exhausted

    @plain
    def _review(self, search: Search) -> None:
        """Grow the fleet, give up a try with one vehicle less, or begin such a try."""
        state, plan = search.state, self.plan
        skipped = 0.0
        vehicles = state.best_rank
        if self.network.problem.skip_unservable:
            skipped, vehicles = divmod(state.best_rank, self.evaluator.skip_rank)
        may_grow = self.size < np.diff(plan.group_first).max() and self.start is not None
        if state.best_cost == math.inf or (skipped and may_grow):
            if self.waited >= _REVIEWS:
                self.waited = 0
                self.size = self.size + 1
                plan.restrict(plan.limit, self.size)
        elif vehicles > plan.limit:
            if self.waited >= _CUT_PATIENCE * _REVIEWS:
                self.waited = 0
                self.cut_failed = True
                search.scorekeeper.restore()
                plan.restrict(sys.maxsize if skipped else plan.used, self.size)
        elif (
            self.shrinks
            and self.waited >= _REVIEWS * self.cut_failed
            and vehicles > self._fewest_vehicles()
        ):
            self.waited = 0
            self.cut_failed = False
            search.scorekeeper.restore()
            if (route := plan.least_needed()) >= 0:
                plan.restrict(plan.used - 1, self.size)
                self.insertions.dissolve(route)
                search.scorekeeper.update()

    @plain
    def _fewest_vehicles(self) -> int:
        return max(self.network.fewest_routes, (self.start or 0) * len(self.plan.group_used))
