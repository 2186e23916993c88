"""The nested parallel construction of Liu and Shen (1999)."""

import math

import attrs
import numpy as np

from tabukit import Construction, Ints, Neighborhood, Search, native, parameter
from tabukit.plugins.strategies.route_neighborhoods.budget import Budget
from tabukit.plugins.strategies.route_neighborhoods.descent import FeasibleDescent
from tabukit.plugins.strategies.route_neighborhoods.ejections import EJECTION_PASSES, Ejections
from tabukit.plugins.strategies.route_neighborhoods.end_effect import EndEffect
from tabukit.plugins.strategies.route_neighborhoods.giant_route import Giant
from tabukit.plugins.strategies.route_neighborhoods.interchange import Interchange
from tabukit.plugins.strategies.route_neighborhoods.regret import Regret
from tabukit.plugins.strategies.route_neighborhoods.reorder import Reorder
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.seeds import Seeds
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Insertions, Network, Plan

SHARE = attrs.validators.ge(0), attrs.validators.le(1)
POSITIVE = attrs.validators.gt(0), attrs.validators.le(1e9)
# The tasks that the work is divided into, so that a step can end after any of them.
_SEED, _INSERT, _DESCEND, _EJECT, _END = range(5)


@native
class NestedRegret(Construction):
    """Open as many routes as a lower bound asks for, and fill them in parallel by regret. Then
    empty the poorly filled routes, and repeat for the unrouted customers (Liu and Shen, 1999).

    A customer is tried only in its route neighborhood. The routes of a partial start are filled
    first, and none of them is emptied.
    """

    supports = ("routes",)

    giant: Giant = parameter("sweep", "the giant route, which orders the routes in a ring")
    radius: int = parameter(
        1,
        "ξ, how many routes of the ring to try on either side of a customer's own",
        attrs.validators.ge(0),
        attrs.validators.le(10**6),
    )
    weight: float = parameter(
        1.0,
        "w, the detour's weight in the cost of an insertion; the next stop's delay has the rest",
        *SHARE,
    )
    per_route: float = parameter(
        4.0, "μ1, the insertions between two descents, for each route", *POSITIVE
    )
    share: float = parameter(
        0.4, "μ2, the most insertions between two descents, as a share of the visits", *SHARE
    )
    moves: tuple[Neighborhood, ...] = parameter(
        (Interchange(first=True), Reorder()), "the neighborhoods to descend in"
    )
    ending: EndEffect = parameter(EndEffect(), "what handles the last few customers")

    network: Network
    plan: Plan
    insertions: Insertions
    budget: Budget
    unrouted: Unrouted
    ring: Ring
    seeds: Seeds
    regret: Regret
    ejections: Ejections
    descent: FeasibleDescent

    first_fleet: Ints  # by day, the routes to begin with; 0 for the lower bound
    begun: bool
    task: int
    total: int  # of the visits to route
    inserted: int  # since the last descent
    cursor: int  # among the unrouted visits
    fewest_left: int  # the fewest unrouted visits that a run of parallel insertions has left
    new_routes: Ints  # the first `new_count` are the routes that opened last
    new_count: int

    def setup(self, search: Search) -> None:
        self.ring.lay_out(search, self.giant)
        self.ring.radius = self.radius
        self.regret.reserve(self.radius)
        self.descent = FeasibleDescent.of(search, self.budget, self.moves)
        self.first_fleet = np.zeros(self.network.days, np.int64)
        self.new_routes = np.zeros(len(self.network.group), np.int64)

    def step(self, search: Search) -> bool:
        self.budget.refill()
        self.ring.keeps_seeds = True
        over = self.work()
        self.ring.keeps_seeds = not over
        return over

    def work(self) -> bool:
        """Go on while the budget lasts. Returns True at the end; the next call starts anew."""
        if not self.begun:
            self.unrouted.gather()
            self.ring.sync()
            self.begun = True
            self.task = _INSERT if self.plan.used else _SEED
            self.total = self.unrouted.count
            self.fewest_left = self.unrouted.count + 1
            self.regret.weight = self.weight
            self.inserted = 0
            self.new_count = 0
        while self.task != _END and self.budget.left > 0:
            self.budget.spend(1)
            self.task = self._advance()
        self.begun = self.task != _END or not self.ending.work()
        return not self.begun

    def _advance(self) -> int:
        """Do a bounded piece of the present task, and return the next task."""
        if self.task == _SEED:
            return self._open_routes()
        if self.task == _DESCEND:
            return self._narrow_ring() if self.descent.advance() else _DESCEND
        if self.task == _EJECT:
            return self._eject()
        if not self.regret.insert(self.radius):
            self.cursor = 0
            self.ring.widen()
            return _END if self.ending.is_due() else _EJECT
        self.inserted = self.inserted + 1
        used = self.plan.used
        if self.inserted < min(self.per_route * used, self.share * (self.total - used)):
            return _INSERT
        self.inserted = 0
        self.ring.widen()
        return _DESCEND

    def _narrow_ring(self) -> int:
        """While the new routes are being filled, they form a ring of their own."""
        if self.new_count:
            self.ring.narrow(self.new_routes[: self.new_count])
        return _INSERT

    def _open_routes(self) -> int:
        """Open enough routes for the unrouted visits, if each were as full as the fullest yet."""
        unrouted = self.unrouted
        first = self.plan.used == 0
        room = unrouted.capacity if first else unrouted.route_workloads()[0]
        self.new_count = 0
        for day in range(self.network.days):
            count = math.ceil(unrouted.workload(day) / (room or unrouted.capacity) - 1e-9)
            if first and self.first_fleet[day]:
                count = self.first_fleet[day]
            for route in self.seeds.open_routes(day, max(1, count)):
                self.new_routes[self.new_count] = route
                self.new_count += 1
        return self._narrow_ring() if self.new_count else _END

    def _eject(self) -> int:
        unrouted = self.unrouted
        if self.cursor < unrouted.count:
            self.budget.spend(EJECTION_PASSES)
            if self.ejections.admit(unrouted.slots[self.cursor], self.radius):
                unrouted.prune()
            else:
                self.cursor += 1
            return _EJECT
        if self.ending.is_due():
            return _END
        if unrouted.count < self.fewest_left:  # or else the construction might never end
            self.fewest_left = unrouted.count
            self._eliminate()
        return _SEED

    def _eliminate(self) -> None:
        """Empty those of the new routes that are less full than their average."""
        unrouted = self.unrouted
        total = 0.0
        count = 0
        for route in self.new_routes[: self.new_count]:
            total = total + unrouted.utilization(route)
            count = count + (self.plan.size(route) > 0)
        for route in self.new_routes[: self.new_count]:
            if unrouted.utilization(route) * count < total * (1 - 1e-9):
                for visit in self.insertions.evict(route):
                    unrouted.add(visit)
        self.ring.sync()
