"""The greedy construction of Nguyen, Crainic and Toulouse (2013), whose legs are our trips."""

import math

from tabukit import Construction, Search, native, parameter
from tabukit.parts import I1, Pacing
from tabukit.plugins.problems.multizone.parts.assignment import Assignment
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.plugins.problems.multizone.search.city import GARAGE, City
from tabukit.plugins.problems.multizone.search.spares import Spares
from tabukit.routing import Plan, RouteEvaluator

_STEP = 10_000  # customers offered to I1 in one step
_DAY_WORK = 200  # what ending a vehicle's day counts as


@native
class Legs(Construction):
    """Build one vehicle's day after another, from the earliest supply point that has goods left.
    I1 fills a trip toward each later supply point, and the cheapest of those trips is kept (Nguyen,
    Crainic and Toulouse, 2013)."""

    supports = ("trips",)

    greedy: bool = parameter(
        True, "false: fill each trip alone, and chain them at the end by an assignment"
    )

    per_customer: bool = parameter(
        True, "compare trips by their cost for each customer; false: by their whole cost"
    )
    charges_time: bool = parameter(
        True, "whether a trip's cost includes the vehicle's, for the share of the day that it takes"
    )

    plan: Plan
    evaluator: RouteEvaluator
    city: City
    chains: Chains
    spares: Spares
    pacing: Pacing
    assignment: Assignment
    i1: I1
    time_cost: float  # a vehicle's cost for a unit of the day's time
    earliest: int  # no zone before this one has goods left
    zone: int = -1  # of the trip being built
    previous: int = -1  # the trip before it
    next_zone: int  # the next zone to build it toward
    destination: int  # the best supply point found for it to end at, or the garage
    least_cost: float  # of a trip to that supply point

    def setup(self, search: Search) -> None:
        self.i1 = search.build(I1())
        day = self.city.opens(self.city.zones) - self.city.opens(1)
        self.time_cost = self.city.vehicle_cost / (day or 1.0) if self.charges_time else 0.0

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
                self._begin_trip(self.earliest, -1)
            if self.next_zone < zones:
                self._try(self.next_zone + 1)
                self.next_zone += 1
            else:
                self._finish_trip()
            budget -= len(self.city.members(self.zone)) if self.zone >= 0 else _DAY_WORK
        return False

    def _has_goods(self, zone: int) -> bool:
        served = 0
        for trip in self.chains.trips(zone):
            served += self.plan.size(trip)
        return served < len(self.city.members(zone))

    def _begin_trip(self, zone: int, previous: int) -> None:
        self.zone = zone
        self.previous = previous
        self.destination = GARAGE
        self.least_cost = math.inf
        self.next_zone = zone + 1 if self.greedy else self.city.zones

    def _fill(self, point: int) -> int:
        """Build the zone's next trip toward a point, and return it. It may stay empty."""
        plan, zone = self.plan, self.zone
        trip = plan.lineup[plan.group_first[zone] + plan.group_used[zone]]
        self.chains.place_spare(trip, -1, -1)
        self.chains.set_destination(trip, point)
        self.i1.build_route(trip, self.city.members(zone))
        return trip

    def _try(self, point: int) -> None:
        """Price a trip toward a supply point, and take it out of the plan again."""
        if self.city.opens(point) > self.city.opens(self.zone + 1) and self._has_goods(point - 1):
            trip = self._fill(point)
            size = self.plan.size(trip)
            if size:
                cost = self.evaluator.cost_of(trip) - self.plan.network.fixed_cost[trip]
                cost += self.time_cost * (self.city.opens(point) - self.city.opens(self.zone + 1))
                if self.per_customer:
                    cost /= size
                if cost < self.least_cost:
                    self.least_cost = cost
                    self.destination = point
                self.evaluator.routes.put(trip, self.plan.next[:0])
            self.chains.set_destination(trip, GARAGE)
            self.evaluator.measure()

    def _finish_trip(self) -> None:
        """Build the trip toward its best destination, and begin the next trip there."""
        trip = self._fill(self.destination)
        members = self.city.members(self.zone)
        for index in range(len(members)):  # a customer that fits nowhere gets its own trip
            if self.plan.size(trip) == 0 and self.plan.route_of[members[index]] < 0:
                self.evaluator.routes.put(trip, members[index : index + 1])
                self.evaluator.measure()
        self.chains.join(self.previous, trip)
        self._begin_trip(self.destination - 1, trip)
