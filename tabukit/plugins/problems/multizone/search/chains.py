"""Which trip follows which in a vehicle's day."""

from typing import Self

import numpy as np

from tabukit import Bools, Floats, Ints, Native, inline, native
from tabukit.plugins.problems.multizone.search.city import GARAGE, City
from tabukit.routing import Network, Plan


@native
class Chains(Native):
    """A trip is a route, and -1 stands for the garage. Supply points open later along a chain.

    A trip's end node lies at the point where the vehicle goes next, and the first trip of a day has
    the vehicle's cost as its fixed cost. So routing moves bound and price a trip as any route.

    Each zone's next empty route is a spare. It points at the gap in a chain where it will go if a
    move opens it, though nothing points back.
    """

    network: Network
    plan: Plan
    city: City
    preceding: Ints  # by trip; the following one is in the plan, as the end node's next
    linked: Bools  # whether the trip is in a chain
    leaving: Floats  # when it leaves its last customer; the evaluator keeps this
    disturbed: bool = True  # since the spares were placed
    synced_at: int  # the plan's clock

    @classmethod
    def of(cls, city: City, plan: Plan) -> Self:
        network, routes = city.network, len(city.network.group)
        self = cls(network=network, plan=plan, city=city, synced_at=plan.clock)
        self.preceding = np.full(routes, -1)
        self.linked = np.zeros(routes, bool)
        self.leaving = np.zeros(routes)
        across, up = (axis[network.group + 1] - axis[GARAGE] for axis in (network.x, network.y))
        network.fixed_cost[:] = city.vehicle_cost + np.sqrt(across * across + up * up)
        return self

    @inline
    def before(self, trip: int) -> int:
        return self.preceding[trip]

    @inline
    def after(self, trip: int) -> int:
        return self.after_in(self.plan.next, trip)

    @inline
    def after_in(self, following: Ints, trip: int) -> int:
        """The same, by a copy of the plan's `next`."""
        end = self.network.end(trip)
        return -1 if following[end] == end else self.plan.route_of[following[end]]

    @inline
    def point(self, trip: int) -> int:
        """The place where a trip loads."""
        return GARAGE if trip < 0 else self.network.group[trip] + 1

    @inline
    def trips(self, zone: int) -> Ints:
        """Those in use."""
        first = self.plan.group_first[zone]
        return self.plan.lineup[first : first + self.plan.group_used[zone]]

    @inline
    def in_order(self, trip: int, following: int) -> bool:
        """Whether one trip may come before another in a day."""
        opens, later = self.city.opens(self.point(trip)), self.city.opens(self.point(following))
        return trip < 0 or following < 0 or opens < later

    def vehicles(self) -> int:
        count = 0
        for trip in range(len(self.linked)):
            count += self.linked[trip] and self.before(trip) < 0
        return count

    @inline
    def link(self, trip: int, following: int) -> tuple[float, float]:
        """The time by which a vehicle would miss the second trip after the first, and the cost of
        the way between them."""
        point = self.point(following)
        if trip < 0:
            return 0.0, 0.0 if following < 0 else self.city.start_cost(point)
        last = self.plan.last(trip)
        missed, extra, _ = self.city.way(last, self.leaving[trip], point)
        return missed, self.network.distance(last, point) + extra

    def entry(self, trip: int) -> tuple[float, float]:
        """What its neighbors in the chain pay more, in the same terms, while a trip is in use."""
        before = self.before(trip)
        missed, cost = self.link(before, trip) if before >= 0 else (0.0, 0.0)
        missed_without, cost_without = self.link(before, self.after(trip))
        return missed - missed_without, cost - cost_without

    def gaps(self, zone: int, heads: Ints, tails: Ints) -> int:
        """List the links that a trip of a zone could go into, and count them. The first is a day
        of its own."""
        own, count = self.plan.group_first[zone], 1
        heads[0] = tails[0] = -1
        for other in range(self.city.zones):
            for trip in self.trips(other):
                if self.in_order(trip, own) and self.in_order(own, self.after(trip)):
                    heads[count], tails[count], count = trip, self.after(trip), count + 1
                elif self.before(trip) < 0 and self.in_order(own, trip):
                    heads[count] = -1
                    tails[count] = trip
                    count = count + 1
        return count

    # The rest changes the chains. The evaluator must measure the plan afterwards.

    def join(self, trip: int, following: int) -> None:
        """Make one trip follow another. Their old neighbors must be joined anew, too."""
        if trip >= 0:
            self._lead(trip, following)
        if following >= 0:
            self._follow(following, trip)
        self.disturbed = True

    def aim(self, trip: int, point: int) -> None:
        """Move a trip's end node. By itself this is for a trip whose successor is yet to come."""
        network, end = self.network, self.network.end(trip)
        network.place[end] = network.site[end] = point
        network.x[end], network.y[end] = network.x[point], network.y[point]
        self._touch(trip)

    def _lead(self, trip: int, following: int) -> None:
        if self.after(trip) != following:
            end = self.network.end(trip)
            self.plan.next[end] = end if following < 0 else self.network.start(following)
            self.aim(trip, self.point(following))

    def _follow(self, trip: int, before: int) -> None:
        if self.preceding[trip] != before:
            self.preceding[trip] = before
            cost = self.city.start_cost(self.point(trip)) if before < 0 else 0.0
            self.network.fixed_cost[trip] = cost
            self._touch(trip)

    def _touch(self, trip: int) -> None:
        self.plan.fill(self.plan.last(trip), self.preceding[:0], self.network.end(trip))

    def point_at(self, spare: int, before: int, after: int) -> None:
        self._follow(spare, before)
        self._lead(spare, after)

    def adopt(self, following: Ints) -> None:
        """Chain the trips in use as a copy of the plan's `next` does."""
        for trip in range(len(self.linked)):
            self.linked[trip] = False
        for trip in range(len(self.linked)):
            after = self.after_in(following, trip) if self.plan.size(trip) else -1
            self.join(trip, after)
            if after >= 0:
                self.linked[after] = True
        for trip in range(len(self.linked)):
            if not self.linked[trip]:
                self.join(-1, trip)
            self.linked[trip] = self.plan.size(trip) > 0
        self.synced_at = self.plan.clock

    def sync(self) -> None:
        """Take the trips that have been emptied out of their chains, and put in the opened ones."""
        for trip in self.plan.changed_since(self.synced_at):
            if self.linked[trip] != (self.plan.size(trip) > 0):
                before = self.before(trip)
                after = self.after(trip)
                if self.linked[trip]:
                    self.join(before, after)
                else:
                    fits = self.is_link(before, after)
                    self.join(before if fits else -1, trip)
                    self.join(trip, after if fits else -1)
                self.linked[trip] = not self.linked[trip]
        self.synced_at = self.plan.clock

    def is_link(self, trip: int, following: int) -> bool:
        if trip >= 0:
            return self.linked[trip] and self.after(trip) == following
        return following < 0 or (self.linked[following] and self.before(following) < 0)
