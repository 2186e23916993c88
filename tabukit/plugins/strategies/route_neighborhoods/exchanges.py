"""Exchanges of unrouted visits for routed ones."""

import math

from tabukit import IntMatrix, Native, native
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring


@native
class UnroutedExchanges(Native):
    """ERUC of Liu and Shen (1999). Two visits are not exchanged while each is among the other's
    recent partners."""

    feasibility: Feasibility
    ring: Ring
    partners: IntMatrix  # by visit, the visits that it was last exchanged for, the latest first

    def make(self, visit: int, radius: int) -> int:
        """Put an unrouted visit in the exact place of another, where that costs least. Returns
        the visit that is unrouted afterwards."""
        feasibility, plan, network = (
            self.feasibility,
            self.feasibility.plan,
            self.feasibility.network,
        )
        least = math.inf
        chosen = visit
        for route in self.ring.around(visit, radius):
            other = plan.first(route)
            while network.is_visit(other):
                before = plan.previous[other]
                beyond = plan.next[other]
                if (
                    feasibility.has_room(route, network.demand[visit] - network.demand[other])
                    and feasibility.in_time(before, visit, beyond)
                    and not (
                        self._is_recent_partner(visit, other)
                        and self._is_recent_partner(other, visit)
                    )
                ):
                    feasibility.draft_in_place_of(visit, other, before)
                    cost = feasibility.cost()
                    if cost < least:
                        least = cost
                        chosen = other
                other = beyond
        if chosen != visit:
            self.ring.references[chosen] = plan.route_of[chosen]
            feasibility.draft_in_place_of(visit, chosen, plan.previous[chosen])
            feasibility.evaluator.make()
            self._note(visit, chosen)
            self._note(chosen, visit)
        return chosen

    def forget(self) -> None:
        self.partners[:] = -1

    def _is_recent_partner(self, visit: int, other: int) -> bool:
        for partner in self.partners[visit]:
            if partner == other:
                return True
        return False

    def _note(self, visit: int, other: int) -> None:
        recent = self.partners[visit]
        for index in range(len(recent) - 1, 0, -1):
            recent[index] = recent[index - 1]
        recent[0] = other
