"""Where a new trip would go."""

import math
from typing import Self

import numpy as np

from tabukit import Ints, Native, native
from tabukit.plugins.problems.multizone.search.chains import Chains


@native
class Spares(Native):
    """Keeps each zone's spare, its next empty route, placed in a link between two trips.

    A move can then open a trip for the price of a detour rather than of a vehicle. Any other empty
    route would be a day of its own.
    """

    chains: Chains
    offered: bool = True  # False while a construction chains the trips itself
    routes: Ints  # by zone, its spare; -1 if it has none
    heads: Ints  # scratch for `Chains.gaps`, as is `tails`
    tails: Ints

    @classmethod
    def of(cls, chains: Chains) -> Self:
        heads, tails = np.zeros((2, 2 * len(chains.linked) + 1), np.int64)
        return cls(chains=chains, routes=np.full(chains.city.zones, -1), heads=heads, tails=tails)

    def renew(self) -> None:
        """Place the spares anew. Call it when the chains have changed and the plan is measured."""
        chains, plan, clock = self.chains, self.chains.plan, self.chains.plan.clock
        for zone in range(chains.city.zones):
            index = plan.group_first[zone] + plan.group_used[zone]
            spare = -1
            if index < plan.group_first[zone + 1]:
                spare = plan.lineup[index]
                before = chains.before(spare)
                after = chains.after(spare)
                if max(before, after) < 0 or not chains.is_link(before, after):
                    self._place(zone, spare)
            if spare != self.routes[zone]:
                self.routes[zone] = spare
                for route in plan.lineup[index + 1 : plan.group_first[zone + 1]]:
                    chains.place_spare(route, -1, -1)
        chains.has_changed = False
        plan.fleet_changes += plan.clock != clock

    def _place(self, zone: int, spare: int) -> None:
        """Put a spare in the cheapest link that has time for a trip to any one customer."""
        chains, city = self.chains, self.chains.city
        least = math.inf
        found = 0
        for gap in range(chains.gaps(zone, self.heads, self.tails)):
            head = self.heads[gap]
            tail = self.tails[gap]
            onward = chains.network.distance(zone + 1, chains.point(tail))
            if tail < 0 or city.done[zone] + onward <= city.opens(chains.point(tail)):
                missed, cost = chains.link(head, spare)
                cost += onward - chains.link(head, tail)[1]
                if missed == 0 and cost < least:
                    least = cost
                    found = gap
        chains.place_spare(spare, self.heads[found], self.tails[found])
