"""The current plan: routes as linked lists, with running totals."""

from typing import Self

import numpy as np

from tabukit import Floats, IntMatrix, Ints, Native, inline, native, plain
from tabukit.plugins.problems.routing.search.focus import Focus
from tabukit.plugins.problems.routing.search.network import Network


@native
class Plan(Native):
    """The routes of the current solution, as linked lists of the nodes of a `Network`. Moves read
    the plan, and change it only through a `Draft`."""

    network: Network
    """The nodes and vehicles that the plan is made of."""
    focus: Focus
    """Which routes the search may change."""

    next: Ints
    """The node after each node. After an end node comes that node itself, or the start of the route
    that is chained to it. Shape: (nodes,)."""
    previous: Ints
    """The node before each node. Shape: (nodes,)."""
    route_of: Ints
    """The route that each node is in, or -1 for a visit that is not made. Shape: (nodes,)."""
    position: Ints
    """The index of each node in its route, from 0 at the start node. Shape: (nodes,)."""
    gap: Floats
    """The distance from each node to the next, and 0 in an empty route. Shape: (nodes,)."""
    ahead: Floats
    """The distance along its route from the start node to each node. Shape: (nodes,)."""
    behind: Floats
    """The distance from each node back along its route to the start node, with every arc driven in
    reverse. Shape: (nodes,)."""
    carried: Floats
    """The total demand from the start of its route up to and including each node. Shape:
    (nodes,)."""

    stamp: Ints
    """The value of `clock` at each route's last change. No two routes share one, so a part can tell
    from it whether what it has stored about a route still holds. Shape: (routes,)."""
    older: Ints  # by route, the one that last changed before it; -1 for the oldest
    newer: Ints  # by route, the one that last changed after it
    newest: int  # the route that changed last
    clock: int
    """A counter that goes up with every change to a route."""
    changes: Ints
    """The array that `changed_since` writes its answer into. Shape: (routes,)."""

    # The fleet. A limit keeps routes from being opened, and closes none.
    used: int
    """The number of routes that have visits."""
    limit: int
    """The number of routes in use from which no further one may be opened."""
    trades: bool  # whether a move may open a route at the limit, if it closes another
    fleet_changes: int
    """A counter that goes up whenever `routes_on` may give other routes."""
    group_used: Ints
    """The number of routes in use in each group. Shape: (groups,)."""
    group_limit: Ints
    """The most routes that each group may have in use. Shape: (groups,)."""
    group_first: Ints
    """The first route of each group, and then the number of routes. Shape: (groups + 1,)."""
    lineup: Ints
    """All routes, group by group, with those in use first in each. Shape: (routes,)."""
    lineup_index: Ints  # by route, its position in `lineup`
    offered: IntMatrix
    """The array that `routes_on` keeps its answers in. Shape: (days, routes of one day)."""
    offered_count: Ints  # by day, the length of that answer; -1 when it is out of date

    days_of: Ints
    """The days on which each customer is visited, as a bit mask. Shape: (places,)."""
    absent: Ints
    """The customers that lack a complete pattern of visits. Only the first `absent_count` entries
    count. Shape: (customers,)."""
    absent_index: Ints
    """The position of each customer in `absent`, or -1 if it is served. Shape: (places,)."""
    chosen: Ints
    """At the leader of each group, how many of its members are visited. Shape: (places,)."""
    absent_count: int
    """The number of absent customers."""
    unserved: int
    """The number of absent customers that must be served. It is the violation `UNSERVED`."""
    missed: float
    """The sum of the prizes of the optional customers that are absent."""
    skipped: int
    """The number of required customers that are left out under `skip_unservable`."""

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
        self.stamp = routes + 1
        self.older = routes - 1
        self.newer = routes + 1
        self.changes = routes.copy()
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
        """The number of visits in a `route`."""
        return self.position[self.network.end(route)] - 1

    @inline
    def load(self, route: int) -> float:
        """The total demand of a `route`."""
        return self.carried[self.network.end(route)]

    @inline
    def room(self, route: int) -> float:
        """The capacity that a `route` has left. It is negative when the route is overloaded."""
        return self.network.capacity[route] - self.load(route)

    @inline
    def length(self, route: int) -> float:
        """The total distance of a `route`."""
        return self.ahead[self.network.end(route)]

    @inline
    def first(self, route: int) -> int:
        """The first visit of a `route`, or its end node if it is empty."""
        return self.next[self.network.start(route)]

    @inline
    def last(self, route: int) -> int:
        """The last visit of a `route`, or its start node if it is empty."""
        return self.previous[self.network.end(route)]

    @inline
    def is_locked(self, visit: int) -> bool:
        """Whether no move may change a `visit`, since it is in the locked beginning of a route, or
        in a route outside the focus."""
        locked = self.network.locked
        route = self.route_of[visit]
        if self.focus.narrow and route >= 0 and self.focus.closed[route]:
            return self.network.is_visit(visit)
        return len(locked) > 0 and route >= 0 and self.position[visit] <= locked[route]

    @inline
    def toward(self, node: int, goal: int) -> int:
        """The node beside `node` in the direction of `goal`, another node of its route."""
        return self.next[node] if self.position[node] < self.position[goal] else self.previous[node]

    @inline
    def detour(self, visit: int, after: int) -> float:
        """The distance that inserting a `visit` just after the node `after` would add."""
        network = self.network
        # Where it can, this reads one row of the matrix.
        there = (
            network.distance(visit, after) if network.symmetric else network.distance(after, visit)
        )
        return there + network.distance(visit, self.next[after]) - self.gap[after]

    @inline
    def routes_on(self, day: int) -> Ints:
        """The routes that a move may put a visit into on a `day`: those in use and in focus, and
        then one empty route of each group that may open one. Shape: (routes on offer,)."""
        if self.offered_count[day] < 0:
            self._list_routes(day)
        return self.offered[day, : self.offered_count[day]]

    @inline
    def routes_for(self, visit: int) -> Ints:
        """The routes that a move may put a `visit` into: those of `routes_on` for its day, without
        the routes of other zones. Shape: (routes on offer,)."""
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
        """Open no more routes than `total`, nor more than `each` of one vehicle type on one day.
        Routes that are in use stay so."""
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
    def limit_group(self, group: int, most: int) -> None:
        """Open no route of a `group` once it has `most` in use."""
        self.group_limit[group] = most
        self.offered_count[:] = -1
        self.fleet_changes += 1

    @plain
    def focus_on(self, routes: Ints | None) -> None:
        """Close every route in use that is not among `routes`, so that the search works on those
        alone. None opens all routes again."""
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
        """The routes that have changed since the plan's `clock` had this value, the latest first.
        The next call overwrites the array. Shape: (changed routes,)."""
        route, count = self.newest, 0
        while route >= 0 and self.stamp[route] > clock:
            self.changes[count] = route
            route, count = self.older[route], count + 1
        return self.changes[:count]

    def absence(self, customer: int, days: int) -> tuple[int, float]:
        """What a `customer` that is visited on `days`, a bit mask, adds to `unserved` and to
        `missed`. For a member of a group, that is what the whole group adds."""
        if self.network.next_option[customer] >= 0:
            leader = self.network.leader[customer]
            others = self.chosen[leader] - (self.days_of[customer] != 0)
            return self.group_absence(leader, others + (days != 0))
        if days == 0 and self.network.is_optional(customer):
            return 0, self.network.prize[customer]
        return int(not self.network.allows(customer, days)), 0.0

    @inline
    def group_absence(self, leader: int, chosen: int) -> tuple[int, float]:
        """What a group adds to `unserved` and to `missed` when `chosen` members are visited."""
        if chosen == 0 and self.network.is_optional(leader):
            return 0, self.network.prize[leader]
        return abs(chosen - 1), 0.0

    def free_call(self, station: int) -> int:
        """A call at a `station` that is not in the plan, or -1 if all are. Stations are numbered
        from 0."""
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
        """Link these visits in between two nodes, after `cut`, and update the route's totals."""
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
        """Update positions, distances and loads from a node to the end of its route."""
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
        """Give a route a new stamp, and move it to the front of the list of changes."""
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
