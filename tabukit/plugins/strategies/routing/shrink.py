import sys

import attrs
import numpy as np

from tabukit import Ints, Kernel, Neighborhood, Phase, Search, Stop, native, parameter, plain
from tabukit.parts import neutral_kernel
from tabukit.routing import Insertions, Plan

_SHARE = attrs.validators.ge(0), attrs.validators.le(1)


@native
class _Complete(Stop):
    """Ends a kernel's run once everyone is served, and notes how near it has come."""

    plan: Plan
    fewest: int
    excused: int  # how many customers may stay skipped

    def lacking(self) -> int:
        return self.plan.unserved + max(0, self.plan.skipped - self.excused)

    def reached(self) -> bool:
        self.fewest = min(self.fewest, self.lacking())
        return self.lacking() == 0


@native
class Shrink(Phase):
    """Reach a feasible plan by fitting left-out customers back in. When vehicles come first,
    or each costs more than a route's travel, then empty one route after another in the same way.

    Under `skip_unservable` it first tries to serve everyone whom some vehicle could serve, and
    never gives up a customer for a vehicle."""

    supports = ("routes",)
    minds_stations = True

    moves: tuple[Neighborhood, ...] = parameter((), "the neighborhoods that fit customers in")
    until: float = parameter(0.6, "the share of the run at which to end", *_SHARE)
    patience: float = parameter(
        0.25,
        "the share of the run for a try that has come within one customer; one that is k short "
        "gets a k-th of that",
        *_SHARE,
    )

    plan: Plan
    insertions: Insertions
    kernel: Kernel
    complete: _Complete
    trying: bool  # whether a try is under way
    began: float  # the progress at which that try began
    filling: bool  # whether the try under way, or the next, is for the skipped customers
    smallest: Ints  # the links of the feasible plan with the fewest dear vehicles; empty if none

    def setup(self, search: Search) -> None:
        self.smallest = np.zeros(0, np.int64)
        self.complete = search.build(_Complete())
        self.kernel = neutral_kernel(search, self.moves, (self.complete,))
        self.filling = self.plan.network.problem.skip_unservable

    def step(self, search: Search) -> bool:
        state, plan = search.state, self.plan
        if self.trying or self._begin(search):
            if not search.advance(self.kernel, progress=self._deadline()):
                return False
            lacking = self.complete.lacking()
            if state.feasible and not lacking:
                self.trying = self.filling = False
                return False
            if lacking and state.progress < self._deadline() and not search.exhausted:
                return False
            if self.filling:
                search.scorekeeper.restore()
                self.trying = self.filling = False
                return False
        search.scorekeeper.restore()
        plan.restrict(sys.maxsize, sys.maxsize)
        if len(self.smallest):  # it may not be the cheapest yet, since its travel is unimproved
            routes = self.insertions.evaluator.routes
            routes.load(routes.solution(self.smallest))
            search.scorekeeper.update()
            plan.cap(plan.used)
        # A customer that is still skipped may yet need another vehicle.
        if self._counts_vehicles() and state.feasible and plan.used and not plan.skipped:
            plan.cap(plan.used)
        return True

    @plain
    def _counts_vehicles(self) -> bool:
        return self.insertions.evaluator.counts_vehicles

    @plain
    def _vehicles_are_dear(self) -> bool:
        """Whether the fixed costs exceed all other costs. A plan with one vehicle fewer is then
        nearly always cheaper, and too far off for small moves."""
        plan, state = self.plan, self.insertions.state
        fixed = plan.network.fixed_cost
        if len(self.smallest) or fixed.min() <= 0 or plan.absent_count:
            return bool(len(self.smallest))
        used = plan.position[plan.network.visits + 1 :: 2] > 1
        return bool(fixed.min() * plan.used > state.cost - fixed[used].sum())

    @plain
    def _least_needed(self) -> int:
        """The route to empty next. If each route is the only one of its day, that is the shortest,
        since its customers may change days."""
        plan = self.plan
        if (route := plan.least_needed()) >= 0:
            return route
        sizes = plan.position[plan.network.visits + 1 :: 2] - 1
        free = [
            one for one in np.flatnonzero(sizes).tolist() if not plan.is_locked(plan.first(one))
        ]
        return min(free, key=sizes.__getitem__, default=-1)

    @plain
    def _deadline(self) -> float:
        """The progress at which the present try is given up. It only ever moves later, so the path
        does not depend on when this is called."""
        return min(self.until, self.began + self.patience / max(1, self.complete.fewest))

    @plain
    def _begin(self, search: Search) -> bool:
        """Leave some customers out, if there is a reason to."""
        state, plan = search.state, self.plan
        if state.feasible and not self._counts_vehicles() and self._vehicles_are_dear():
            self.smallest = plan.next.copy()
        if state.progress >= self.until or search.exhausted:
            return False
        if self.filling:
            self.complete.excused = len(plan.network.problem.unservable())
            self.filling = self.complete.lacking() > 0
        sheds = self._counts_vehicles() or len(self.smallest) > 0
        spare = sheds and plan.used > plan.network.fewest_routes
        if self.filling or not state.feasible:
            self.insertions.relieve()
        elif spare and (route := self._least_needed()) >= 0:
            self.complete.excused = plan.skipped
            plan.cap(plan.used - 1)
            self.insertions.evict(route)
        else:
            return False
        search.scorekeeper.update()
        self.trying = True
        self.began = state.progress
        self.complete.fewest = self.complete.lacking()
        return True
