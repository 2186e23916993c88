"""The current plan: routes as linked lists, with running totals."""

from typing import Self

import numpy as np

from tabukit import Floats, IntMatrix, Ints, Native, inline, native, plain
from tabukit.plugins.problems.routing.search.focus import Focus
from tabukit.plugins.problems.routing.search.network import Network


@native
class Plan(Native):
    """Moves read the plan. They change it only through a `Draft`."""

    network: Network
    focus: Focus

    # By node.
    next: Ints  # an end node's is itself, or the start of the route that is chained to it
    previous: Ints
    route_of: Ints  # -1 for a visit that is not made
    position: Ints  # 0 at the start node
    gap: Floats  # the distance to the next node; 0 in an empty route
    ahead: Floats  # the distance from the start node
    behind: Floats  # the same with every arc reversed
    carried: Floats  # the demand up to and including the node

    # By route. They form a list from the most recently changed.
    stamp: Ints  # unique, and higher after each change
    older: Ints
    newer: Ints
    newest: int
    clock: int  # the highest stamp
    changes: Ints

    # The fleet. A limit keeps routes from being opened, and closes none.
    used: int  # how many routes have visits
    limit: int
    trades: bool  # whether a move may open a route at the limit, if it closes another
    fleet_changes: int  # counts the times that other routes came on offer
    group_used: Ints
    group_limit: Ints
    group_first: Ints
    lineup: Ints  # the routes by group, those in use first
    lineup_index: Ints
    offered: IntMatrix  # by day
    offered_count: Ints  # -1 when out of date

    # By customer.
    days_of: Ints  # the days on which it is visited, as a mask
    absent: Ints  # the first `absent_count` have no complete pattern
    absent_index: Ints
    chosen: Ints  # at the leader of a group, how many of its members are visited
    absent_count: int
    unserved: int  # how many of those break a rule by it
    missed: float  # the prizes of the others
    skipped: int  # how many of those others are required, and left out under `skip_unservable`

    @classmethod
    def empty(cls, network: Network) -> Self:
        nodes = len(network.place)
        routes = np.arange(len(network.group))
        starts = network.visits + 2 * routes
        self = cls(network=network, limit=len(routes), clock=len(routes), newest=routes[-1])
        self.next = np.arange(nodes)
        self.previous = np.arange(nodes)
        self.next[starts] = starts + 1
        self.previous[starts + 1] = starts
        self.focus = Focus.whole(network, self.next)
        self.route_of = np.concatenate([np.full(network.visits, -1), np.repeat(routes, 2)])
        self.position = np.zeros(nodes, np.int64)
        self.position[starts + 1] = 1
        self.gap = np.zeros(nodes)
        self.ahead = np.zeros(nodes)
        self.carried = np.zeros(nodes)
        self.behind = self.ahead if network.symmetric else np.zeros(nodes)
        self.stamp, self.older, self.newer, self.changes = (
            routes + 1,
            routes - 1,
            routes + 1,
            routes.copy(),
        )
        self.group_limit = np.bincount(network.group)
        self.group_used = 0 * self.group_limit
        self.group_first = np.cumsum([0, *self.group_limit])
        self.lineup, self.lineup_index = routes.copy(), routes.copy()
        self.offered = np.zeros((network.days, len(routes) // network.days), np.int64)
        self.offered_count = np.full(network.days, -1)
        self.days_of = np.zeros(network.places, np.int64)
        self.absent_index = np.full(network.places, -1)
        self.absent = network.customers.copy()
        self.absent_count = len(network.customers)
        self.absent_index[self.absent] = np.arange(self.absent_count)
        self.chosen = np.zeros(network.places, np.int64)
        prizes = network.prize[self.absent[network.leader[self.absent] == self.absent]]
        self.unserved, self.missed = np.isinf(prizes).sum(), prizes[np.isfinite(prizes)].sum()
        self.skipped = (prizes == network.skip_cost).sum() if network.skip_cost else 0
        return self

    @inline
    def size(self, route: int) -> int:
        return self.position[self.network.end(route)] - 1

    @inline
    def load(self, route: int) -> float:
        return self.carried[self.network.end(route)]

    @inline
    def room(self, route: int) -> float:
        """The capacity that a route has left; negative when it is overloaded."""
        return self.network.capacity[route] - self.load(route)

    @inline
    def length(self, route: int) -> float:
        return self.ahead[self.network.end(route)]

    @inline
    def first(self, route: int) -> int:
        """The first visit, or the end node of an empty route."""
        return self.next[self.network.start(route)]

    @inline
    def last(self, route: int) -> int:
        """The last visit, or the start node of an empty route."""
        return self.previous[self.network.end(route)]

    @inline
    def is_locked(self, visit: int) -> bool:
        """Whether no move may change a visit: it is in the locked beginning of a route, or in a
        route outside the focus."""
        locked = self.network.locked
        route = self.route_of[visit]
        if self.focus.narrow and route >= 0 and self.focus.closed[route]:
            return self.network.is_visit(visit)
        return len(locked) > 0 and route >= 0 and self.position[visit] <= locked[route]

    @inline
    def toward(self, node: int, goal: int) -> int:
        """The node's neighbor on the way to another node of its route."""
        return self.next[node] if self.position[node] < self.position[goal] else self.previous[node]

    @inline
    def detour(self, visit: int, after: int) -> float:
        """The distance that a visit would add after a node."""
        network = self.network
        # Where it can, this reads one row of the matrix.
        there = (
            network.distance(visit, after) if network.symmetric else network.distance(after, visit)
        )
        return there + network.distance(visit, self.next[after]) - self.gap[after]

    @inline
    def routes_on(self, day: int) -> Ints:
        """The day's routes in use and in focus, then one empty route of each group that may open
        one."""
        if self.offered_count[day] < 0:
            self._list_routes(day)
        return self.offered[day, : self.offered_count[day]]

    @inline
    def routes_for(self, visit: int) -> Ints:
        """The same for the visit's day, without the routes of other zones."""
        if len(self.network.zone) == 0:
            return self.routes_on(self.network.day[visit])
        group = self.network.zone[visit]
        first = self.group_first[group]
        count = self.group_used[group]
        return self.lineup[first : first + count + (count < self.group_limit[group])]

    def _list_routes(self, day: int) -> None:
        types = len(self.group_used) // self.network.days
        count = 0
        for group in range(day * types, (day + 1) * types):
            for index in range(self.group_used[group]):
                route = self.lineup[self.group_first[group] + index]
                self.offered[day, count] = route
                count += not self.focus.closed[route]
        for group in range(day * types, (day + 1) * types):
            may_open = self.used < self.limit or self.trades
            if may_open and self.group_used[group] < self.group_limit[group]:
                self.offered[day, count] = self.lineup[
                    self.group_first[group] + self.group_used[group]
                ]
                count += 1
        self.offered_count[day] = count

    def restrict(self, total: int, each: int) -> None:
        """Open no more routes than `total`, nor than `each` for one vehicle type on one day."""
        self.limit = total
        self.trades = False
        for group in range(len(self.group_limit)):
            self.group_limit[group] = min(
                each, self.group_first[group + 1] - self.group_first[group]
            )
        self.offered_count[:] = -1
        self.fleet_changes = self.fleet_changes + 1

    @plain
    def cap(self, total: int) -> None:
        """Use no more routes than `total`, but let one be traded for another vehicle or day."""
        self.restrict(total, len(self.stamp))
        self.trades = len(self.group_limit) > 1

    @plain
    def focus_on(self, routes: Ints | None) -> None:
        """Close all routes in use but these. None opens them all again."""
        network, focus = self.network, self.focus
        used = self.position[network.visits + 1 :: 2] > 1
        focus.closed[:] = used
        focus.closed[slice(None) if routes is None else routes] = False
        focus.narrow = bool(focus.closed.any())
        focus.list_customers()
        focus.changes += 1
        self.offered_count[:] = -1
        self.fleet_changes = self.fleet_changes + 1

    def least_needed(self) -> int:
        """The shortest route that is not locked, nor the only one of its day, or -1."""
        found = -1
        for day in range(self.network.days):
            routes = self.routes_on(day)
            for route in routes if len(routes) > 1 and self.size(routes[1]) else routes[:0]:
                if self.is_locked(self.first(route)):
                    continue
                if self.size(route) and (found < 0 or self.size(route) < self.size(found)):
                    found = route
        return found

    def changed_since(self, clock: int) -> Ints:
        """The routes that have changed since `clock` was read. The next call overwrites them."""
        route, count = self.newest, 0
        while route >= 0 and self.stamp[route] > clock:
            self.changes[count] = route
            route, count = self.older[route], count + 1
        return self.changes[:count]

    def absence(self, customer: int, days: int) -> tuple[int, float]:
        """What a customer visited on these days adds to `unserved`, and to `missed`. For a
        member of a group, that is what the whole group adds."""
        if self.network.next_option[customer] >= 0:
            leader = self.network.leader[customer]
            others = self.chosen[leader] - (self.days_of[customer] != 0)
            return self.group_absence(leader, others + (days != 0))
        if days == 0 and self.network.is_optional(customer):
            return 0, self.network.prize[customer]
        return int(not self.network.allows(customer, days)), 0.0

    @inline
    def group_absence(self, leader: int, chosen: int) -> tuple[int, float]:
        """The same for a group of which so many members are visited."""
        if chosen == 0 and self.network.is_optional(leader):
            return 0, self.network.prize[leader]
        return abs(chosen - 1), 0.0

    def free_call(self, station: int) -> int:
        """A visit that is not in the plan, among the calls at a station; -1 if there is none."""
        bounds = self.network.station_bounds
        for visit in range(bounds[station], bounds[station + 1]):
            if self.route_of[visit] == -1:
                return visit
        return -1

    # The rest is for the representation.

    def cut(self, head: int, tail: int) -> int:
        """Take out the visits between two nodes, and count them. `fill` must follow."""
        node, count = self.next[head], 0
        while node != tail:
            self.route_of[node] = -1
            node, count = self.next[node], count + 1
        return count

    def fill(self, head: int, stops: Ints, tail: int) -> None:
        network = self.network
        route = self.route_of[head]
        was_used, last = self.size(route) > 0, head
        for visit in stops:
            if self.route_of[visit] >= 0:
                raise ValueError("the move visits a customer twice, or a depot in mid-route")
            if network.day[visit] != network.day[head]:
                raise ValueError("the move puts a visit in a route of another day")
            self.route_of[visit] = route
            self._link(route, last, visit)
            last = visit
        self._link(route, last, tail)
        if not network.is_visit(last) and not network.is_visit(tail):
            self.gap[last] = 0.0
        self._accumulate(route, head)
        self._touch(route)
        if was_used != (self.size(route) > 0):
            self._open_or_close(route, was_used)

    @inline
    def _link(self, route: int, origin: int, target: int) -> None:
        self.next[origin] = target
        self.previous[target] = origin
        self.gap[origin] = self.network.distance_on(route, origin, target)

    def _accumulate(self, route: int, node: int) -> None:
        network, end = self.network, self.network.end(route)
        position = self.position[node]
        ahead = self.ahead[node]
        carried = self.carried[node]
        while node != end:
            before, node = node, self.next[node]
            position = position + 1
            ahead = ahead + self.gap[before]
            carried += network.demand[node]
            self.position[node] = position
            self.ahead[node] = ahead
            self.carried[node] = carried
            if not network.symmetric:
                self.behind[node] = self.behind[before] + network.distance_on(route, node, before)

    def _touch(self, route: int) -> None:
        self.clock += 1
        self.stamp[route] = self.clock
        if route != self.newest:
            older = self.older[route]
            newer = self.newer[route]
            self.older[newer] = older
            if older >= 0:
                self.newer[older] = newer
            self.older[route] = self.newest
            self.newer[self.newest] = route
            self.newest = route

    def _open_or_close(self, route: int, closing: bool) -> None:
        group = self.network.group[route]
        step = -1 if closing else 1
        border = self.group_first[group] + self.group_used[group] - closing
        other = self.lineup[border]
        index = self.lineup_index[route]
        self.lineup[border] = route
        self.lineup[index] = other
        self.lineup_index[other] = index
        self.lineup_index[route] = border
        self.group_used[group] += step
        self.used += step
        self.offered_count[:] = -1
        self.fleet_changes = self.fleet_changes + 1

    def toggle(self, visit: int) -> None:
        """Note that a visit has entered the plan, or left it."""
        if not self.network.is_customer(visit):
            return
        customer = self.network.place[visit]
        unserved, missed = self.absence(customer, self.days_of[customer])
        self.days_of[customer] ^= 1 << self.network.day[visit]
        grouped = self.network.next_option[customer] >= 0
        if grouped:
            self.chosen[self.network.leader[customer]] += 1 if self.days_of[customer] else -1
        now_unserved, now_missed = self.absence(customer, self.days_of[customer])
        self.unserved += now_unserved - unserved
        self.missed += now_missed - missed
        if self.network.is_skippable(customer):
            self.skipped += int(now_missed > 0) - int(missed > 0)
        index = self.absent_index[customer]
        complete = self.days_of[customer] != 0 and (grouped or not now_unserved)
        if complete and index >= 0:
            self.absent_count -= 1
            moved = self.absent[index] = self.absent[self.absent_count]
            self.absent_index[moved] = index
            self.absent_index[customer] = -1
        elif not complete and index < 0:
            self.absent[self.absent_count] = customer
            self.absent_index[customer] = self.absent_count
            self.absent_count += 1
        if self.absent_count == 0:
            self.missed = 0.0  # exactly, whatever rounding has gathered
