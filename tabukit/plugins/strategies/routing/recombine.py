import math

import attrs
import numpy as np

from tabukit import Kernel, Phase, Search, native, parameter, plain
from tabukit.plugins.strategies.routing.partition import partition
from tabukit.plugins.strategies.routing.pool import Pool

_PROBE = 0.02  # the share of the run that tells how many iterations it will have
_SHARE = 0.3  # of a round's time, the most for HiGHS
_MOST_SECONDS = 0.8  # likewise, since Ctrl-C cannot interrupt it


@native
class Recombine(Phase):
    """Run the recipe's search in as many rounds as there is time for, each with a schedule of its
    own. Between rounds, build the best plan out of their good routes by set partitioning
    (Rochat and Taillard, 1995). The last round refines the best plan, from mid-schedule."""

    supports = ("routes",)

    effort: float = parameter(
        15.0, "the least iterations in a round, over the visits squared", attrs.validators.gt(0)
    )
    columns: int = parameter(
        3000, "the most routes to choose among; 0 turns that off", attrs.validators.ge(0)
    )
    slack: float = parameter(
        0.02, "routes are kept from plans within this share of the best", attrs.validators.ge(0)
    )

    pool: Pool
    kernel: Kernel
    left: int  # rounds, this one included; 0 until the probe is over
    began: float = -1.0
    first_iteration: int

    def setup(self, search: Search) -> None:
        self.pool = search.build(Pool())
        self.pool.slack = self.slack
        self.kernel = search.make_kernel(intensification=self.pool)

    def step(self, search: Search) -> bool:
        state = search.state
        if self.began < 0:
            self.began, self.first_iteration = state.progress, state.iteration
            state.span_start, state.span_end = state.progress, 1.0
        if self.left == 0:
            if search.advance(progress=min(1.0, self.began + _PROBE)):
                self._plan_rounds(search)
        elif search.advance(self.kernel if self._pooling() else None, progress=state.span_end):
            self._next_round(search)
        return search.exhausted

    @plain
    def _pooling(self) -> bool:
        return self.left > 1 and self.columns > 0 and self.pool.network.days == 1

    @plain
    def _plan_rounds(self, search: Search) -> None:
        state, plan = search.state, self.pool.plan
        rate = (state.iteration - self.first_iteration) / max(state.progress - self.began, 1e-9)
        visits = max(1, int((plan.route_of[: plan.network.visits] >= 0).sum()))
        rounds = rate * (1 - self.began) / (self.effort * max(visits, 30) ** 2)
        self.left = min(int(rounds), 30) if rounds >= 3 else 1
        state.span_end = self.began + (1 - self.began) / self.left

    @plain
    def _next_round(self, search: Search) -> None:
        state, limit = search.state, search.recipe.time_limit
        if self.left == 1:
            return
        if self._pooling() and state.best_cost < math.inf:
            seconds = None
            if search.recipe.iterations is None and limit is not None:
                seconds = min(
                    _MOST_SECONDS, _SHARE * limit * (1 - state.progress) / (self.left - 1)
                )
            self._combine(search, seconds)
        self.left -= 1
        length, skipped = (1 - state.progress) / self.left, 0.0
        if self.left == 1:
            search.scorekeeper.restore()
            skipped = 0.5
        state.span_start = state.progress - length * skipped / (1 - skipped)
        state.span_end = 1.0 if self.left == 1 else state.progress + length

    @plain
    def _combine(self, search: Search, seconds: float | None) -> None:
        pool, plan, routes = self.pool, self.pool.plan, self.pool.evaluator.routes
        search.scorekeeper.restore()
        pool.collect(0)
        slots = partition(pool, self.columns, search.state.objective(), seconds)
        if slots is None:
            return
        for route in plan.routes_on(0):
            routes.put(route, np.zeros(0, np.int64))
        free = plan.group_first.copy()
        for slot in slots:
            routes.put(free[pool.groups[slot]], pool.stops[slot, : pool.sizes[slot]])
            free[pool.groups[slot]] += 1
        search.scorekeeper.update()
