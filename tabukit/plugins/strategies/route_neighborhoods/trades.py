"""Exchanges of unrouted visits for routed ones."""

import math

from tabukit import IntMatrix, Native, native
from tabukit.plugins.strategies.route_neighborhoods.fitting import Fitting
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring


@native
class Trades(Native):
    """ERUC of Liu and Shen (1999). Two visits do not trade while each recalls the other."""

    fitting: Fitting
    ring: Ring
    partners: IntMatrix  # by visit, those that it last traded with, the latest first

    def make(self, visit: int, radius: int) -> int:
        """Put an unrouted visit in the very place of another, where that costs least. Returns
        whichever is left out."""
        fitting, plan, network = self.fitting, self.fitting.plan, self.fitting.network
        least, chosen = math.inf, visit
        for route in self.ring.around(visit, radius):
            other = plan.first(route)
            while network.is_visit(other):
                before = plan.previous[other]
                beyond = plan.next[other]
                if (
                    fitting.has_room(route, network.demand[visit] - network.demand[other])
                    and fitting.in_time(before, visit, beyond)
                    and not (self._recalls(visit, other) and self._recalls(other, visit))
                ):
                    fitting.draft_in_place_of(visit, other, before)
                    cost = fitting.cost()
                    if cost < least:
                        least, chosen = cost, other
                other = beyond
        if chosen != visit:
            self.ring.references[chosen] = plan.route_of[chosen]
            fitting.draft_in_place_of(visit, chosen, plan.previous[chosen])
            fitting.evaluator.make()
            self._note(visit, chosen)
            self._note(chosen, visit)
        return chosen

    def forget(self) -> None:
        self.partners[:] = -1

    def _recalls(self, visit: int, other: int) -> bool:
        for partner in self.partners[visit]:
            if partner == other:
                return True
        return False

    def _note(self, visit: int, other: int) -> None:
        recent = self.partners[visit]
        for index in range(len(recent) - 1, 0, -1):
            recent[index] = recent[index - 1]
        recent[0] = other
