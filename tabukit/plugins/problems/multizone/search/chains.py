"""Which trip follows which in a vehicle's day."""

from typing import Self

import numpy as np

from tabukit import Bools, Floats, Ints, Native, inline, native
from tabukit.plugins.problems.multizone.search.city import GARAGE, City
from tabukit.routing import Network, Plan


@native
class Chains(Native):
    """The order of the trips in each vehicle's day, which is called a chain.

    A trip is a route, and -1 stands for the garage. Supply points open ever later along a chain.
    A trip's end node lies where the vehicle goes next, and the first trip of a day has the
    vehicle's cost as its fixed cost. So routing moves bound and price a trip as any other route.

    Each zone's next empty route is its spare. A spare has the two trips between which it will go
    if a move opens it as its neighbors, but those trips do not have the spare as theirs.
    """

    network: Network
    plan: Plan
    city: City
    preceding: Ints  # by trip, the trip before it; the plan's `next` holds the trip after it
    linked: Bools  # whether the trip is in a chain
    leaving: Floats  # when it leaves its last customer; the evaluator keeps this
    has_changed: bool = True  # since the spares were placed
    synced_at: int  # the plan's clock

    @classmethod
    def of(cls, city: City, plan: Plan) -> Self:
        network = city.network
        routes = len(city.network.group)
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
        """The trip after a trip, according to a copy of the plan's `next`."""
        end = self.network.end(trip)
        return -1 if following[end] == end else self.plan.route_of[following[end]]

    @inline
    def point(self, trip: int) -> int:
        """The place where a trip loads."""
        return GARAGE if trip < 0 else self.network.group[trip] + 1

    @inline
    def trips(self, zone: int) -> Ints:
        """A zone's trips that are in use."""
        first = self.plan.group_first[zone]
        return self.plan.lineup[first : first + self.plan.group_used[zone]]

    @inline
    def in_order(self, trip: int, following: int) -> bool:
        """Whether one trip may come before another in a day."""
        opens = self.city.opens(self.point(trip))
        later = self.city.opens(self.point(following))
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
        missed, extra, _ = self.city.transfer(last, self.leaving[trip], point)
        return missed, self.network.distance(last, point) + extra

    def entry(self, trip: int) -> tuple[float, float]:
        """The missed time and the cost that a trip in use adds to the link into its place."""
        before = self.before(trip)
        missed, cost = self.link(before, trip) if before >= 0 else (0.0, 0.0)
        missed_without, cost_without = self.link(before, self.after(trip))
        return missed - missed_without, cost - cost_without

    def gaps(self, zone: int, heads: Ints, tails: Ints) -> int:
        """List the links that a trip of a zone could go into, and count them. The first is a day
        of its own."""
        own = self.plan.group_first[zone]
        count = 1
        heads[0] = tails[0] = -1
        for other in range(self.city.zones):
            for trip in self.trips(other):
                if self.in_order(trip, own) and self.in_order(own, self.after(trip)):
                    heads[count] = trip
                    tails[count] = self.after(trip)
                    count += 1
                elif self.before(trip) < 0 and self.in_order(own, trip):
                    heads[count] = -1
                    tails[count] = trip
                    count = count + 1
        return count

    # The rest changes the chains. The evaluator must measure the plan afterwards.

    def join(self, trip: int, following: int) -> None:
        """Make one trip follow another. Their old neighbors must be joined anew, too."""
        if trip >= 0:
            self._set_next(trip, following)
        if following >= 0:
            self._set_previous(following, trip)
        self.has_changed = True

    def set_destination(self, trip: int, point: int) -> None:
        """Move a trip's end node to a point. Call it directly only if no trip follows yet."""
        network = self.network
        end = self.network.end(trip)
        network.place[end] = network.site[end] = point
        network.x[end] = network.x[point]
        network.y[end] = network.y[point]
        self._touch(trip)

    def _set_next(self, trip: int, following: int) -> None:
        if self.after(trip) != following:
            end = self.network.end(trip)
            self.plan.next[end] = end if following < 0 else self.network.start(following)
            self.set_destination(trip, self.point(following))

    def _set_previous(self, trip: int, before: int) -> None:
        if self.preceding[trip] != before:
            self.preceding[trip] = before
            cost = self.city.start_cost(self.point(trip)) if before < 0 else 0.0
            self.network.fixed_cost[trip] = cost
            self._touch(trip)

    def _touch(self, trip: int) -> None:
        """Make the plan measure a trip's last arc again, and mark the trip as changed."""
        self.plan.fill(self.plan.last(trip), self.preceding[:0], self.network.end(trip))

    def place_spare(self, spare: int, before: int, after: int) -> None:
        """Say between which two trips an empty route will go if it is opened."""
        self._set_previous(spare, before)
        self._set_next(spare, after)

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
        """Whether one trip directly follows another in a chain. Either may be the garage."""
        if trip >= 0:
            return self.linked[trip] and self.after(trip) == following
        return following < 0 or (self.linked[following] and self.before(following) < 0)
