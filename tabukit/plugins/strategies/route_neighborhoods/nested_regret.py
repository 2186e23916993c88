import math

import attrs
import numpy as np

from tabukit import Construction, Ints, Neighborhood, Search, native, parameter
from tabukit.plugins.strategies.route_neighborhoods.budget import Budget
from tabukit.plugins.strategies.route_neighborhoods.descent import FeasibleDescent
from tabukit.plugins.strategies.route_neighborhoods.ejections import Ejections
from tabukit.plugins.strategies.route_neighborhoods.end_effect import EndEffect
from tabukit.plugins.strategies.route_neighborhoods.giant import Giant
from tabukit.plugins.strategies.route_neighborhoods.interchange import Interchange
from tabukit.plugins.strategies.route_neighborhoods.regret import Regret
from tabukit.plugins.strategies.route_neighborhoods.reorder import Reorder
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.seeds import Seeds
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Insertions, Network, Plan

SHARE = attrs.validators.ge(0), attrs.validators.le(1)
POSITIVE = attrs.validators.gt(0), attrs.validators.le(1e9)
_SEED, _INSERT, _DESCEND, _EJECT, _END = range(5)


@native
class NestedRegret(Construction):
    """Fill as few routes as might do, side by side and by regret. Then give up the poorly filled
    ones, and do the same for whoever is left (Liu and Shen, 1999).

    A customer is tried only in its route neighborhood. The routes of a partial start are filled
    first, and none of them is given up.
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
        "w, the share of the cost in a place's price; the rest is the next stop's delay",
        *SHARE,
    )
    per_route: float = parameter(
        4.0, "μ1: descend after so many insertions for each route,", *POSITIVE
    )
    share: float = parameter(0.4, "μ2: or after this share of the visits, if sooner", *SHARE)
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
    fewest_left: int  # the fewest unrouted visits that a nest has ended with
    nest: Ints  # the first `nest_size` are the routes that opened last
    nest_size: int

    def setup(self, search: Search) -> None:
        self.ring.lay_out(search, self.giant)
        self.ring.radius = self.radius
        self.regret.reserve(self.radius)
        self.descent = FeasibleDescent.of(search, self.budget, self.moves)
        self.first_fleet = np.zeros(self.network.days, np.int64)
        self.nest = np.zeros(len(self.network.group), np.int64)

    def step(self, search: Search) -> bool:
        self.budget.refill()
        self.ring.planted = True
        over = self.work()
        self.ring.planted = not over
        return over

    def work(self) -> bool:
        """Go on while the budget lasts. Returns True at the end, ready to begin again."""
        if not self.begun:
            self.unrouted.gather()
            self.ring.sync()
            self.begun = True
            self.task = _INSERT if self.plan.used else _SEED
            self.total = self.unrouted.count
            self.fewest_left = self.unrouted.count + 1
            self.regret.weight = self.weight
            self.inserted = 0
            self.nest_size = 0
        while self.task != _END and self.budget.left > 0:
            self.budget.spend(1)
            self.task = self._advance()
        self.begun = self.task != _END or not self.ending.work()
        return not self.begun

    def _advance(self) -> int:
        """Do a little of the task, and return the next."""
        if self.task == _SEED:
            return self._seed()
        if self.task == _DESCEND:
            return self._fill_nest() if self.descent.advance() else _DESCEND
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

    def _fill_nest(self) -> int:
        """While the routes of a nest are being filled, they form a ring of their own."""
        if self.nest_size:
            self.ring.narrow(self.nest[: self.nest_size])
        return _INSERT

    def _seed(self) -> int:
        """Open the routes of the next nest: enough, if each were as full as the fullest so far."""
        unrouted = self.unrouted
        first = self.plan.used == 0
        room = unrouted.capacity if first else unrouted.route_bulks()[0]
        self.nest_size = 0
        for day in range(self.network.days):
            count = math.ceil(unrouted.bulk(day) / (room or unrouted.capacity) - 1e-9)
            if first and self.first_fleet[day]:
                count = self.first_fleet[day]
            for route in self.seeds.open_routes(day, max(1, count)):
                self.nest[self.nest_size] = route
                self.nest_size += 1
        return self._fill_nest() if self.nest_size else _END

    def _eject(self) -> int:
        unrouted = self.unrouted
        if self.cursor < unrouted.count:
            self.budget.spend(10)
            if self.ejections.admit(unrouted.slots[self.cursor], self.radius):
                unrouted.prune()
            else:
                self.cursor += 1
            return _EJECT
        if self.ending.is_due():
            return _END
        if unrouted.count < self.fewest_left:  # or else the nests might go on for ever
            self.fewest_left = unrouted.count
            self._eliminate()
        return _SEED

    def _eliminate(self) -> None:
        """Give up the routes of the last nest that are less full than its average."""
        unrouted, total, count = self.unrouted, 0.0, 0
        for route in self.nest[: self.nest_size]:
            total = total + unrouted.utilization(route)
            count = count + (self.plan.size(route) > 0)
        for route in self.nest[: self.nest_size]:
            if unrouted.utilization(route) * count < total * (1 - 1e-9):
                for visit in self.insertions.evict(route):
                    unrouted.add(visit)
        self.ring.sync()
