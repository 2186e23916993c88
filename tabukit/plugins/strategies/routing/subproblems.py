import math
from typing import ClassVar

import attrs
import numpy as np

from tabukit import Ints, Phase, Random, Search, native, parameter, plain
from tabukit.plugins.strategies.routing.fleet_trial import FleetTrial
from tabukit.plugins.strategies.routing.skipping import prohibitive_weights
from tabukit.routing import Insertions, Plan

_COUNT = attrs.validators.ge(1), attrs.validators.le(10**9)
_EFFORTS = 100.0, 3000.0
_PASSES = 20  # a customer would be in so many subproblems, if they took the whole run
_CENTERED = 0.75  # the share of subproblems whose routes lie around a customer; the others pass it


@native
class Subproblems(Phase):
    """Search a few neighboring routes alone, with a schedule of their own, and keep the outcome if
    the plan is better for it (Taillard, 1993; Taillard and Voß, 2002). Then go on to others.

    One long search must take the bad luck of each area with the good luck of the next. Here each
    area keeps its own best. The other routes stay in the plan, closed, so every rule still holds.
    """

    supports = ("routes",)
    minds_stations = True
    is_divisible: ClassVar[bool] = True

    size: int = parameter(100, "the customers in a subproblem, on average", *_COUNT)
    routes: int = parameter(5, "the fewest routes in one", *_COUNT)
    effort: float | None = parameter(
        None,
        "the iterations for each of its customers; auto: from 100 to 3,000, by the run's length",
        attrs.validators.gt(0),
        attrs.validators.le(1e9),
    )
    skip: float = parameter(
        0.3,
        "the share of the schedule that is left out at the front, on average",
        attrs.validators.ge(0),
        attrs.validators.le(0.6),
    )
    trials: float = parameter(
        0.0,
        "the share of subproblems that try to do with one vehicle fewer of some type",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )

    trial: FleetTrial
    plan: Plan
    insertions: Insertions
    random: Random
    searches: Ints  # by customer, how many subproblems it has been in
    begun: bool
    ends_at: int  # the last iteration of the present subproblem
    focus_changes: int = -1  # the focus's count, while it is on that subproblem

    def setup(self, search: Search) -> None:
        self.searches = np.zeros(self.plan.network.places, np.int64)

    def step(self, search: Search) -> bool:
        if self.focus_changes != self.plan.focus.changes:
            if search.exhausted:
                return True
            if not self.begun:
                self._mend(search)
                self.begun = True
            self._begin(search)
        if not search.advance(iteration=self.ends_at):
            return False
        self.focus_changes = -1
        return search.exhausted

    def wind_up(self, search: Search) -> None:
        self.trial.end()
        self.plan.focus_on(None)
        search.state.span_iterations = 0

    @plain
    def _mend(self, search: Search) -> None:
        """A large plan may be far better than the last feasible one, but for a route or two."""
        state, plan = search.state, self.plan
        if state.feasible or state.best_cost == math.inf:
            return
        absent = plan.absent[: plan.absent_count].copy()
        with prohibitive_weights(state):
            self.insertions.relieve()
            for customer in np.setdiff1d(plan.absent[: plan.absent_count], absent).tolist():
                if plan.absent_index[customer] >= 0:
                    self.insertions.serve(customer)
        search.scorekeeper.update()

    @plain
    def _begin(self, search: Search) -> None:
        state, plan = search.state, self.plan
        self.trial.end()
        search.scorekeeper.restore()
        plan.focus_on(self._choose() if state.feasible and plan.used > self.routes else None)
        search.scorekeeper.update()
        if self.trials and self.random.uniform() < self.trials:
            self.trial.begin(search)
        self.searches[plan.focus.customers()] += 1
        state.span_first = state.iteration
        state.span_iterations = self._length(search)
        state.span_skipped = self.skip * (0.5 + self.random.uniform())
        self.ends_at = state.span_first + state.span_iterations
        self.focus_changes = plan.focus.changes

    @plain
    def _length(self, search: Search) -> int:
        """The iterations of the subproblem in focus. The last one is cut to what is left."""
        state = search.state
        total = state.iteration / state.progress if state.progress and state.iteration else math.inf
        effort = self.effort
        if effort is None:
            derived = total / max(1, search.problem.size) / _PASSES if total < math.inf else 0
            effort = min(max(derived, _EFFORTS[0]), _EFFORTS[1])
        return max(10, math.ceil(min(effort * self.plan.focus.size, total - state.iteration)))

    @plain
    def _choose(self) -> Ints:
        """The routes nearest to one of the customers that have been searched the least."""
        plan, network = self.plan, self.plan.network
        searches = self.searches[network.customers]
        neglected = network.customers[searches == searches.min()]
        center = neglected[self.random.below(len(neglected))]
        self.searches[center] += 1
        visits = np.flatnonzero(plan.route_of[: network.first_station] >= 0)
        routes = plan.route_of[visits]
        distances = network.problem.distance_table([center], network.place[visits])[0]
        sizes = np.bincount(routes)
        remoteness = np.full(len(sizes), math.inf)
        if self.random.uniform() < _CENTERED:
            np.divide(np.bincount(routes, distances), sizes, out=remoteness, where=sizes > 0)
        else:
            np.minimum.at(remoteness, routes, distances)
        used = np.flatnonzero(sizes)
        order = used[np.argsort(remoteness[used], kind="stable")]
        wanted = self.size * (0.5 + self.random.uniform())
        return order[: max(self.routes, 1 + int(np.searchsorted(np.cumsum(sizes[order]), wanted)))]
