"""End-effect handling: the construction that fits the last few customers in."""

from typing import Literal

import attrs
import numpy as np

from tabukit import Construction, Neighborhood, Search, native, parameter
from tabukit.plugins.strategies.route_neighborhoods import perturbation
from tabukit.plugins.strategies.route_neighborhoods.budget import Budget
from tabukit.plugins.strategies.route_neighborhoods.descent import FeasibleDescent
from tabukit.plugins.strategies.route_neighborhoods.ejections import EJECTION_PASSES, Ejections
from tabukit.plugins.strategies.route_neighborhoods.exchanges import UnroutedExchanges
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.i1 import I1
from tabukit.plugins.strategies.route_neighborhoods.interchange import Interchange
from tabukit.plugins.strategies.route_neighborhoods.regret import Regret
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.shifts import IntraRouteShifts
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network, Plan

_THRESHOLDS = ("capacity", "fullest", "average")
_CAPACITY, _FULLEST, _AVERAGE = range(3)
# The tasks that the work is divided into, so that a step can end after any of them.
_BEGIN, _EJECT, _DESCEND, _INSERT, _OPEN, _GROW, _FORCE = range(7)


@native
class EndEffect(Construction):
    """Fit the last few customers into the existing routes by ejections, shifts and exchanges, and
    open another route by I1 only if that fails (Liu and Shen, 1999).

    It completes a partial start, or the work of `nested_regret`. While many customers are left it
    just opens routes. Customers that are left when the vehicles run out go where the penalties are
    least.
    """

    supports = ("routes",)

    threshold: Literal["capacity", "fullest", "average"] = parameter(
        "fullest",
        "customers are few when their demand is within a vehicle's capacity, the load of the "
        "fullest route, or that of the average route",
    )
    radius: int | None = parameter(
        None,
        "ξ, the radius of the route neighborhoods; auto: that of nested_regret, or 1",
        attrs.validators.ge(0),
        attrs.validators.le(10**6),
    )
    exchanges: int = parameter(
        10,
        "exchiter, how often unrouted customers replace routed ones before a route is opened",
        attrs.validators.ge(0),
    )
    tenure: int = parameter(
        5,
        "exchcont, the exchanges that one of two customers must make before the two may swap again",
        attrs.validators.ge(1),
        attrs.validators.le(100),
    )
    slack: float = parameter(
        0.5, perturbation.SLACK, attrs.validators.ge(0), attrs.validators.le(100)
    )
    decrement: float = parameter(0.1, perturbation.DECREMENT, attrs.validators.ge(0.001))
    shifts: int = parameter(5, perturbation.SHIFTS, attrs.validators.ge(0))
    reseed: bool = parameter(
        True,
        "after each round, give each route a random one of its customers as its seed, which "
        "reorders the ring. The paper has no such step",
    )
    moves: tuple[Neighborhood, ...] = parameter(
        (Interchange(first=True),), "the neighborhoods to descend in after each round of shifts"
    )
    opener: I1 = parameter(I1(), "what builds a new route")

    network: Network
    plan: Plan
    budget: Budget
    feasibility: Feasibility
    unrouted: Unrouted
    ring: Ring
    regret: Regret
    ejections: Ejections
    shifter: IntraRouteShifts
    exchanger: UnroutedExchanges
    descent: FeasibleDescent

    threshold_index: int  # the threshold's position in `_THRESHOLDS`
    own_radius: int  # -1 to use the ring's radius
    rounds: int  # of shifts between two exchanges
    gathered: bool  # whether the unrouted visits have been listed
    task: int
    done: int  # rounds since a route last opened
    cursor: int  # among the unrouted visits

    def setup(self, search: Search) -> None:
        self.threshold_index = _THRESHOLDS.index(self.threshold)
        self.own_radius = -1 if self.radius is None else self.radius
        self.regret.reserve(self.own_radius)
        self.rounds = perturbation.rounds_of(self.slack, self.decrement)
        self.descent = FeasibleDescent.of(search, self.budget, self.moves)
        self.exchanger = UnroutedExchanges(
            feasibility=self.feasibility,
            ring=self.ring,
            partners=np.full((self.network.visits, self.tenure), -1),
        )

    def step(self, search: Search) -> bool:
        if not self.gathered:
            self.unrouted.gather()
            self.gathered = True
        self.budget.refill()
        return self.work()

    def is_due(self) -> bool:
        """Whether only a few visits are unrouted."""
        unrouted = self.unrouted
        limit = unrouted.capacity
        if self.threshold_index != _CAPACITY:
            fullest, average = unrouted.route_workloads()
            limit = fullest if self.threshold_index == _FULLEST else average
        return unrouted.workload(-1) <= limit

    def work(self) -> bool:
        """Go on while the budget lasts. Returns True at the end; the next call starts anew."""
        radius = self.ring.radius if self.own_radius < 0 else self.own_radius
        while self.budget.left > 0:
            if self.unrouted.count == 0:
                self.task = _BEGIN
                self.done = 0
                self.cursor = 0
                self.exchanger.forget()
                return True
            self.task = self._advance(radius)
        return False

    def _advance(self, radius: int) -> int:
        """Do a bounded piece of the present task, and return the next task."""
        self.budget.spend(1)
        if self.task == _BEGIN:
            if self.regret.insert(radius):
                return _BEGIN
            worth_trying = self.exchanges > 0 and self.is_due() and self.unrouted.might_fit()
            return _EJECT if worth_trying else _OPEN
        if self.task == _EJECT:
            return self._eject(radius)
        if self.task == _DESCEND:
            return _INSERT if self.descent.advance() else _DESCEND
        if self.task == _INSERT:
            return _INSERT if self.regret.insert(radius) else self._end_round(radius)
        if self.task == _OPEN:
            return self._open()
        if self.task == _GROW:
            self.budget.spend(self.plan.size(self.opener.route))
            self.opener.grow()
            self.unrouted.prune()
            return _GROW if self.opener.count else _BEGIN
        self.unrouted.force(1)
        return _FORCE

    def _eject(self, radius: int) -> int:
        if self.cursor == self.unrouted.count:
            slack = self.slack - self.done % self.rounds * self.decrement
            self.shifter.run(max(0.0, slack), self.shifts)
            self.cursor = 0
            return _DESCEND
        self.budget.spend(EJECTION_PASSES)
        if self.ejections.admit(self.unrouted.slots[self.cursor], radius):
            self.unrouted.prune()
        else:
            self.cursor += 1
        return _EJECT

    def _end_round(self, radius: int) -> int:
        self.done += 1
        if self.reseed:
            self.ring.reseed()
        if self.done % self.rounds == 0:
            for index in range(self.unrouted.count):
                self.unrouted.slots[index] = self.exchanger.make(self.unrouted.slots[index], radius)
        return _EJECT if self.done < self.rounds * self.exchanges else _OPEN

    def _open(self) -> int:
        has_tried = self.done > 0
        self.done = 0
        if self.opener.open_route(self.unrouted.visits()):
            self.ring.set_seed(self.opener.route, self.plan.first(self.opener.route))
            return _GROW
        return _EJECT if not has_tried and self.exchanges and self.unrouted.might_fit() else _FORCE
