"""Ejection chains, which make room for an unrouted visit by moving other visits."""

import math

import numpy as np

from tabukit import Ints, Search, Shared, inline, native
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.replacements import Replacements
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.routing import Network, Plan, RouteEvaluator

EJECTION_PASSES = 10  # about what one call of `admit` costs, in passes over the visits


@native
class Ejections(Shared):
    """Chains of one and two moves, each within the moved visit's route neighborhood. The first
    that fits is made, whatever it costs (MV1 and MV2 of Liu and Shen, 1999)."""

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    feasibility: Feasibility
    ring: Ring
    replacements: Replacements
    members: Ints  # the visits of the route in which a chain of two moves begins
    places: Ints  # for each of those visits, the node that its replacement would follow, or -1

    def setup(self, search: Search) -> None:
        self.members, self.places = np.zeros((2, self.network.places), np.int64)

    def admit(self, visit: int, radius: int) -> bool:
        """Bring an unrouted visit in if a chain allows it, or leave the plan as it is."""
        self.ring.sync()
        if self._insert(visit, radius) or self._eject_one(visit, radius):
            return True
        for route in self.ring.around(visit, radius):
            if self._eject_two(visit, route, radius):
                return True
        return False

    def _insert(self, visit: int, radius: int) -> bool:
        after = self._first_place(visit, radius)
        if after >= 0:
            self.feasibility.insert(visit, after)
        return after >= 0

    def _first_place(self, visit: int, radius: int) -> int:
        """The first node in another route of its neighborhood that a visit can follow, or -1."""
        feasibility = self.feasibility
        demand = self.network.demand[visit]
        for route in self.ring.around(visit, radius):
            if route != self.plan.route_of[visit] and feasibility.has_room(route, demand):
                for after in feasibility.places(visit, route):
                    if feasibility.insertion(visit, after) < math.inf:
                        return after
        return -1

    def _fits(self, visit: int, other: int, after: int) -> bool:
        """Whether a visit can follow a node once another has left that route."""
        self.feasibility.draft_in_place_of(visit, other, after)
        return self.feasibility.cost() < math.inf

    @inline
    def _place_replacing(self, visit: int, other: int) -> int:
        """The node that `visit` might follow if `other` left its route, or -1.

        `replacements.survey` must have been called for that route.
        """
        after = self.replacements.after[other]
        demand = self.network.demand
        if after >= 0 and self.feasibility.has_room(
            self.plan.route_of[other], demand[visit] - demand[other]
        ):
            return after
        return -1

    def _eject_one(self, visit: int, radius: int) -> bool:
        """MV1: the visit replaces one that fits in another route."""
        for route in self.ring.around(visit, radius):
            self.replacements.survey(visit, route)
            other = self.plan.first(route)
            while self.network.is_visit(other):
                after = self._place_replacing(visit, other)
                if after >= 0:
                    new_place = self._first_place(other, radius)
                    if new_place >= 0 and self._fits(visit, other, after):
                        self.evaluator.make()
                        self.feasibility.insert(other, new_place)
                        return True
                other = self.plan.next[other]
        return False

    def _eject_two(self, visit: int, route: int, radius: int) -> bool:
        """MV2: the visit replaces one of this route, which MV1 then puts back in the plan."""
        plan = self.plan
        other = plan.first(route)
        size = plan.size(route)
        self.replacements.survey(visit, route)
        for index in range(size):
            self.members[index] = other
            self.places[index] = self._place_replacing(visit, other)
            other = plan.next[other]
        for index in range(size):
            other = self.members[index]
            after = self.places[index]
            if after >= 0 and self._fits(visit, other, after):
                before = plan.previous[other]
                self.evaluator.make()
                self.ring.references[other] = route
                if self._insert(other, radius) or self._eject_one(other, radius):
                    return True
                self.feasibility.draft_in_place_of(other, visit, before)
                self.evaluator.make()
        return False
