"""Room for an unrouted visit, made by moving others on."""

import math

import numpy as np

from tabukit import Ints, Search, Shared, inline, native
from tabukit.plugins.strategies.route_neighborhoods.fitting import Fitting
from tabukit.plugins.strategies.route_neighborhoods.openings import Openings
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.routing import Network, Plan, RouteEvaluator


@native
class Ejections(Shared):
    """Chains of one and two moves, each within the moved visit's route neighborhood. The first
    that fits is made, whatever it costs (MV1 and MV2 of Liu and Shen, 1999)."""

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    fitting: Fitting
    ring: Ring
    openings: Openings
    members: Ints  # of the route that a chain of two begins in
    places: Ints  # the opening that each of them would leave

    def setup(self, search: Search) -> None:
        self.members, self.places = np.zeros((2, self.network.places), np.int64)

    def admit(self, visit: int, radius: int) -> bool:
        """Bring an unrouted visit in if a chain allows it, or leave the plan as it is."""
        self.ring.sync()
        if self._enter(visit, radius) or self._push_one(visit, radius):
            return True
        for route in self.ring.around(visit, radius):
            if self._push_two(visit, route, radius):
                return True
        return False

    def _enter(self, visit: int, radius: int) -> bool:
        after = self._outlet(visit, radius)
        if after >= 0:
            self.fitting.insert(visit, after)
        return after >= 0

    def _outlet(self, visit: int, radius: int) -> int:
        """The first node in another route of its neighborhood that a visit can follow, or -1."""
        fitting = self.fitting
        demand = self.network.demand[visit]
        for route in self.ring.around(visit, radius):
            if route != self.plan.route_of[visit] and fitting.has_room(route, demand):
                for after in fitting.places(visit, route):
                    if fitting.insertion(visit, after) < math.inf:
                        return after
        return -1

    def _fits(self, visit: int, other: int, after: int) -> bool:
        """Whether a visit can follow a node once another has left that route."""
        self.fitting.draft_in_place_of(visit, other, after)
        return self.fitting.cost() < math.inf

    @inline
    def _opening(self, visit: int, other: int) -> int:
        """After a survey of the other's route, the node that the visit might follow, or -1."""
        after = self.openings.after[other]
        demand = self.network.demand
        if after >= 0 and self.fitting.has_room(
            self.plan.route_of[other], demand[visit] - demand[other]
        ):
            return after
        return -1

    def _push_one(self, visit: int, radius: int) -> bool:
        for route in self.ring.around(visit, radius):
            self.openings.survey(visit, route)
            other = self.plan.first(route)
            while self.network.is_visit(other):
                after = self._opening(visit, other)
                if after >= 0:
                    outlet = self._outlet(other, radius)
                    if outlet >= 0 and self._fits(visit, other, after):
                        self.evaluator.make()
                        self.fitting.insert(other, outlet)
                        return True
                other = self.plan.next[other]
        return False

    def _push_two(self, visit: int, route: int, radius: int) -> bool:
        plan, other, size = self.plan, self.plan.first(route), self.plan.size(route)
        self.openings.survey(visit, route)
        for index in range(size):
            self.members[index], self.places[index] = other, self._opening(visit, other)
            other = plan.next[other]
        for index in range(size):
            other = self.members[index]
            after = self.places[index]
            if after >= 0 and self._fits(visit, other, after):
                before = plan.previous[other]
                self.evaluator.make()
                self.ring.references[other] = route
                if self._enter(other, radius) or self._push_one(other, radius):
                    return True
                self.fitting.draft_in_place_of(other, visit, before)
                self.evaluator.make()
        return False
