import math

from tabukit import Construction, Search, native, parameter
from tabukit.parts import I1, Pacing
from tabukit.plugins.problems.multizone.parts.assignment import Assignment
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.plugins.problems.multizone.search.city import GARAGE, City
from tabukit.plugins.problems.multizone.search.spares import Spares
from tabukit.routing import Plan, RouteEvaluator

_STEP = 10_000  # customers offered to I1


@native
class Legs(Construction):
    """Build one vehicle's day after another, from the earliest supply point that has goods left.
    I1 fills a trip toward each later one, and the cheapest for each customer is kept (Nguyen et
    al., 2013). A trip's cost includes the vehicle's, for the share of the day that it takes."""

    supports = ("trips",)

    greedy: bool = parameter(
        True, "false: fill each trip alone, and chain them at the end by an assignment"
    )

    plan: Plan
    evaluator: RouteEvaluator
    city: City
    chains: Chains
    spares: Spares
    pacing: Pacing
    assignment: Assignment
    i1: I1
    rent: float  # a vehicle's cost for a unit of the day's time
    earliest: int  # no zone before this one has goods left
    zone: int = -1  # of the trip being built
    previous: int = -1  # the trip before it
    trying: int  # the next zone to build it toward
    goal: int  # the best point so far
    least: float

    def setup(self, search: Search) -> None:
        self.i1 = search.build(I1())
        day = self.city.opens(self.city.zones) - self.city.opens(1)
        self.rent = self.city.vehicle_cost / (day or 1.0)

    def step(self, search: Search) -> bool:
        self.spares.offered = False
        if not self._work(_STEP):
            return False
        self.evaluator.measure()
        if not self.greedy and not self.assignment.improve(math.inf):
            return False
        self.spares.offered = True
        self.pacing.scale(self.chains.vehicles() * self.city.zones, self.city.zones)
        return True

    def _work(self, budget: int) -> bool:
        zones = self.city.zones
        while budget > 0:
            if self.zone < 0:
                while self.earliest < zones and not self._has_goods(self.earliest):
                    self.earliest += 1
                if self.earliest == zones:
                    return True
                self._go_to(self.earliest, -1)
            if self.trying < zones:
                self._try(self.trying + 1)
                self.trying += 1
            else:
                self._settle()
            budget -= len(self.city.members(self.zone)) if self.zone >= 0 else 200
        return False

    def _has_goods(self, zone: int) -> bool:
        served = 0
        for trip in self.chains.trips(zone):
            served += self.plan.size(trip)
        return served < len(self.city.members(zone))

    def _go_to(self, zone: int, previous: int) -> None:
        self.zone = zone
        self.previous = previous
        self.goal = GARAGE
        self.least = math.inf
        self.trying = zone + 1 if self.greedy else self.city.zones

    def _fill(self, point: int) -> int:
        """Build the zone's next trip toward a point, and return it. It may stay empty."""
        plan, zone = self.plan, self.zone
        trip = plan.lineup[plan.group_first[zone] + plan.group_used[zone]]
        self.chains.point_at(trip, -1, -1)
        self.chains.aim(trip, point)
        self.i1.build_route(trip, self.city.members(zone))
        return trip

    def _try(self, point: int) -> None:
        if self.city.opens(point) > self.city.opens(self.zone + 1) and self._has_goods(point - 1):
            trip = self._fill(point)
            size = self.plan.size(trip)
            if size:
                cost = self.evaluator.cost_of(trip) - self.plan.network.fixed_cost[trip]
                cost += self.rent * (self.city.opens(point) - self.city.opens(self.zone + 1))
                if cost / size < self.least:
                    self.least = cost / size
                    self.goal = point
                self.evaluator.routes.put(trip, self.plan.next[:0])
            self.chains.aim(trip, GARAGE)
            self.evaluator.measure()

    def _settle(self) -> None:
        trip = self._fill(self.goal)
        members = self.city.members(self.zone)
        for index in range(len(members)):  # one that fits nowhere gets a trip of its own
            if self.plan.size(trip) == 0 and self.plan.route_of[members[index]] < 0:
                self.evaluator.routes.put(trip, members[index : index + 1])
                self.evaluator.measure()
        self.chains.join(self.previous, trip)
        self._go_to(self.goal - 1, trip)
