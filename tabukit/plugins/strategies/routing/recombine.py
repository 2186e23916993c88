import math

import attrs
import numpy as np

from tabukit import Kernel, Search, native, parameter, plain
from tabukit.parts import Rounds
from tabukit.plugins.strategies.routing.fleet_trial import FleetTrial
from tabukit.plugins.strategies.routing.partition import partition
from tabukit.plugins.strategies.routing.pool import Pool

_SHARE = 0.3  # of a round's time, the most for HiGHS
_MOST_SECONDS = 0.8  # likewise, since Ctrl-C cannot interrupt it


@native
class Recombine(Rounds):
    """Run the recipe's search in as many rounds as there is time for, each with a schedule of its
    own. Between rounds, build the best plan out of their good routes by set partitioning
    (Rochat and Taillard, 1995). The last round refines the best plan, from mid-schedule."""

    supports = ("routes",)
    minds_stations = True
    least_seconds = 0.6  # importing HiGHS takes about as long

    columns: int = parameter(
        3000, "the most routes to choose among; 0 turns that off", attrs.validators.ge(0)
    )
    slack: float = parameter(
        0.02, "routes are kept from plans within this share of the best", attrs.validators.ge(0)
    )
    trials: float = parameter(
        0.0,
        "the share of rounds that try to do with one vehicle fewer of some type",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )

    trial: FleetTrial
    pool: Pool
    kernel: Kernel

    def setup(self, search: Search) -> None:
        self.pool = search.build(Pool())
        self.pool.slack = self.slack
        self.kernel = search.make_kernel(intensification=self.pool)

    @plain
    def size(self, search: Search) -> int:
        plan = self.pool.plan
        return int((plan.route_of[: plan.network.visits] >= 0).sum())

    @plain
    def advance(self, search: Search, progress: float) -> bool:
        return search.advance(self.kernel if self._pooling() else None, progress)

    @plain
    def between(self, search: Search) -> None:
        state, limit = search.state, search.recipe.time_limit
        self.trial.end()
        if self._pooling() and state.best_cost < math.inf:
            seconds = None
            if search.recipe.iterations is None and limit is not None:
                seconds = min(
                    _MOST_SECONDS, _SHARE * limit * (self.ends - state.progress) / (self.left - 1)
                )
            self._combine(search, seconds)
        if self.left > 2 and self.trials and self.trial.random.uniform() < self.trials:
            self.trial.begin(search)

    def wind_up(self, search: Search) -> None:
        self.trial.end()

    @plain
    def _pooling(self) -> bool:
        return self.left > 1 and self.columns > 0 and self.pool.network.days == 1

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
