"""A scratch copy of the plan, for moves that take many steps."""

import math

import numpy as np

from tabukit import FloatMatrix, Floats, Ints, Search, Shared, State, inline, native
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.evaluator import (
    DURATION,
    LOAD,
    WINDOW,
    RouteEvaluator,
)
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.sketch.charges import Charges
from tabukit.plugins.problems.routing.sketch.surcharges import Surcharges
from tabukit.plugins.problems.routing.sketch.timetable import Timetable
from tabukit.plugins.problems.routing.timing import segments


@native
class Sketch(Shared):
    """A plan to edit freely. Cut and insert between `begin` and `undo`, and let `describe` turn
    the outcome into a draft.

    Its prices cover every constraint, with time warp for windows, and leave out only the terms
    that span routes. They guide the move, and the evaluator prices the draft.
    """

    state: State
    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator

    next: Ints  # by node, as in the plan
    previous: Ints  # by node, as in the plan
    route_of: Ints  # by node; -1 for a visit that is not in the sketch
    gap: Floats  # by node, the distance to the next one
    room: Floats  # by route, the capacity that is left; negative when it is overloaded
    size: Ints  # by route, the number of visits
    is_touched: Ints  # by route, 1 if it has been edited since `begin`
    delta: float  # what the edits add to the plan's value, prizes and unserved customers aside
    repeats: int  # how often `describe` has found the plan again

    times: Timetable
    _timed: bool
    _charges: Charges
    _charged: bool
    _surcharges: Surcharges
    _surcharged: bool
    _pays_extra: bool  # either of those two
    _prices_places: bool  # whether one of them depends on the place in a route
    _load_weight: float
    warp_weight: float
    _overtime_weight: float

    _journal: Ints  # the nodes whose links may differ from the plan's
    _entries: int
    _touched: Ints  # the routes that do
    _touched_count: int
    _old_times: FloatMatrix  # for each of those, its warp and overtime in the plan
    _removed: Ints
    _removed_count: int
    _synced_at: int  # the plan's clock

    def setup(self, search: Search) -> None:
        plan, rules = self.plan, self.evaluator.rules
        if rules.reader.next is not plan.next:
            raise ValueError("a search has one sketch; get it by a field, or by search.helper")
        nodes, routes = len(plan.next), len(plan.stamp)
        self.next = plan.next.copy()
        self.previous = plan.previous.copy()
        self.route_of = plan.route_of.copy()
        self.gap = plan.gap.copy()
        self.room = np.zeros(routes)
        self.size = np.zeros(routes, np.int64)
        self.is_touched = np.zeros(routes, np.int64)
        self._touched = np.zeros(routes, np.int64)
        self._old_times = np.zeros((routes, 2))
        self._journal = np.zeros(12 * nodes, np.int64)
        self._removed = np.zeros(2 * nodes, np.int64)
        self.times = Timetable.over(self.network, self.next, self.previous, self.gap)
        self._timed = self.evaluator.timed or self.network.distances_vary
        rules.reader.next = self.next
        rules.reader.previous = self.previous
        self._charges = Charges.of(rules)
        self._charged = bool(len(self._charges.followed))
        self._surcharges = Surcharges.of(self.evaluator)
        self._surcharged = self.evaluator.timing.has_costs
        self._pays_extra = self._charged or self._surcharged
        self._prices_places = bool(len(self._charges.ordered)) or self._surcharged

    @inline
    def begin(self) -> None:
        """Start from the plan as it is now, at the search's present weights."""
        if self._synced_at != self.plan.clock:
            self._sync()
        self.delta = 0.0
        self._removed_count = 0
        self._load_weight = self.state.weights[LOAD]
        self.warp_weight = self.state.weights[WINDOW]
        self._overtime_weight = self.state.weights[DURATION]
        if self._charged:
            self._charges.begin()
        if self._surcharged:
            self._surcharges.begin()

    def forbid(self, weight: float) -> None:
        """After `begin`, give every violation this weight, and soft windows none."""
        self._load_weight = self.warp_weight = self._overtime_weight = weight
        self._charges.forbid(weight)
        self._surcharges.forbid(weight)

    @inline
    def removed(self) -> Ints:
        """The visits that have been cut out since `begin`, whether or not they are back."""
        return self._removed[: self._removed_count]

    @inline
    def touched(self) -> Ints:
        """The routes that have been edited since `begin`."""
        return self._touched[: self._touched_count]

    def _sync(self) -> None:
        network, plan = self.network, self.plan
        changed = plan.changed_since(self._synced_at)
        if plan.absent_count or network.visits > network.places:  # a visit may have left the plan
            for route in changed:
                node = self.next[network.start(route)]
                while network.is_visit(node):
                    self.route_of[node] = -1
                    node = self.next[node]
        for route in changed:
            node = network.start(route)
            end = network.end(route)
            while node != end:
                self._copy_node(node)
                node = plan.next[node]
            self._copy_node(end)
            self._copy_totals(route)
            if self._timed:
                self.times.rebuild(route)
        self.times.commit()
        self._synced_at = plan.clock

    @inline
    def _copy_node(self, node: int) -> None:
        plan = self.plan
        self.next[node], self.previous[node] = plan.next[node], plan.previous[node]
        self.route_of[node], self.gap[node] = plan.route_of[node], plan.gap[node]

    @inline
    def _copy_totals(self, route: int) -> None:
        self.room[route] = self.plan.room(route)
        self.size[route] = self.plan.size(route)

    def undo(self) -> None:
        """Take back every edit since `begin`."""
        for entry in range(self._entries):
            self._copy_node(self._journal[entry])
        for index in range(self._touched_count):
            route = self._touched[index]
            self.is_touched[route] = False
            self._copy_totals(route)
            if self._timed:
                self.times.total_warp[route] = self._old_times[index, 0]
                self.times.overtime[route] = self._old_times[index, 1]
        if self._timed:
            self.times.undo()
        self._entries = self._touched_count = 0

    @inline
    def _touch(self, route: int) -> None:
        if not self.is_touched[route]:
            index = self._touched_count
            self.is_touched[route] = True
            self._touched[index] = route
            self._touched_count = index + 1
            if self._timed:
                self._old_times[index, 0] = self.times.total_warp[route]
                self._old_times[index, 1] = self.times.overtime[route]

    @inline
    def _note(self, node: int) -> None:
        self._journal[self._entries] = node
        self._entries += 1

    @inline
    def _link(self, origin: int, target: int, distance: float) -> None:
        self.next[origin] = target
        self.previous[target] = origin
        self.gap[origin] = distance

    @inline
    def _burden(self, route: int) -> float:
        """What a route costs apart from its distance and the rules."""
        burden = self._load_weight * max(0.0, -self.room[route])
        if self.size[route]:
            burden += self.evaluator.opening_price(route)
        if self._timed:
            burden += self.warp_weight * self.times.total_warp[route]
            burden += self._overtime_weight * self.times.overtime[route]
        return burden + self._surcharges.of_route(route) if self._surcharged else burden

    @inline
    def _edited(self, route: int, head: int, tail: int) -> None:
        if self._timed:
            self.times.update(route, head, tail)
        if self._pays_extra:
            self._surcharges.edited(route)
            if self._charged:
                self.delta += self._charges.edited(route, head, tail)

    def cut(self, head: int, count: int) -> None:
        """Take out so many visits after a node. Those that are locked or out of focus stay."""
        network = self.network
        route = self.route_of[head]
        if route < 0 or count < 0:
            raise ValueError("cut() needs a node that is in the sketch, and a count from 0")
        if len(network.locked) or self.plan.focus.closed[route]:
            while count and self.plan.is_locked(self.next[head]):
                head = self.next[head]
                count -= 1
            if count == 0:
                return
        full = self._removed_count + count > len(self._removed)
        if full or self._entries + count + 2 > len(self._journal):
            raise ValueError("the sketch has had too many edits since begin()")
        self._touch(route)
        before = self._burden(route)
        saved = self.gap[head]
        node = self.next[head]
        for _ in range(count):
            if not network.is_visit(node):
                raise ValueError("cut() was asked for more visits than follow the node")
            self._note(node)
            self.route_of[node] = -1
            self._removed[self._removed_count] = node
            self._removed_count += 1
            self.room[route] += network.demand[node]
            if self._timed:
                self.times.forget(node, route)
            saved = saved + self.gap[node]
            node = self.next[node]
        self.size[route] -= count
        self._note(head)
        self._note(node)
        self._link(head, node, network.distance_on(route, head, node) if self.size[route] else 0.0)
        self._edited(route, head, node)
        self.delta += (
            network.distance_cost[route] * (self.gap[head] - saved) + self._burden(route) - before
        )

    def remove(self, visit: int) -> bool:
        """Take out one visit. Returns False, and does nothing, if it is locked or not there."""
        if not self.network.is_visit(visit) or self.route_of[visit] < 0:
            return False
        if self.plan.is_locked(visit):
            return False
        self.cut(self.previous[visit], 1)
        return True

    def insert(self, visit: int, after: int) -> None:
        """Put a visit that is not in the sketch after a node of the same day that is."""
        network = self.network
        route = self.route_of[after]
        following = self.next[after]
        if route < 0 or self.route_of[visit] >= 0 or after == network.end(route):
            raise ValueError("insert() needs a visit outside the sketch, and a node to follow")
        if self._entries + 3 > len(self._journal):
            raise ValueError("the sketch has had too many edits since begin()")
        self._touch(route)
        before = self._burden(route)
        saved = self.gap[after]
        self._note(after)
        self._note(visit)
        self._note(following)
        self._link(after, visit, network.distance_on(route, after, visit))
        self._link(visit, following, network.distance_on(route, visit, following))
        self.route_of[visit] = route
        self.room[route] -= network.demand[visit]
        self.size[route] += 1
        if self._timed:
            self.times.admit(visit)
        self._edited(route, after, following)
        detour = self.gap[after] + self.gap[visit] - saved
        self.delta += network.distance_cost[route] * detour + self._burden(route) - before

    # Prices.

    @inline
    def saving(self, visit: int) -> float:
        """The cost of the distance that taking a visit out would save."""
        network = self.network
        before = self.previous[visit]
        route = self.route_of[visit]
        direct = network.distance_on(route, before, self.next[visit])
        return network.distance_cost[route] * (self.gap[before] + self.gap[visit] - direct)

    def price(self, visit: int, after: int, bar: float) -> float:
        """What `insert` would add to `delta`, or any number from `bar` up if it is no less.

        It is infinite where an assignment rule keeps the visit out, and counts no saving in
        overtime.
        """
        network = self.network
        route = self.route_of[after]
        there = network.distance(after, visit)
        onward = network.distance(visit, self.next[after])
        return self.price_from(self.entry(visit, route), visit, after, route, there, onward, bar)

    @inline
    def entry(self, visit: int, route: int) -> float:
        """The part of an insertion's price that is the same all along a route. The rest is never
        negative where no detour is a shortcut, so this rules out whole routes."""
        price = self.entry_if_used(visit, route)
        if self.size[route] == 0:
            price += self.evaluator.opening_price(route)
            if self.plan.trades and not self._may_open():
                return math.inf
        return price

    def _may_open(self) -> bool:
        used = self.plan.used
        for route in self.touched():
            used += int(self.size[route] > 0) - int(self.plan.size(route) > 0)
        return used < max(self.plan.limit, self.plan.used)

    @inline
    def entry_if_used(self, visit: int, route: int) -> float:
        """The same as `entry`, for a route that is known to have visits."""
        if self.plan.focus.closed[route]:
            return math.inf
        price = self.load_price(visit, route)
        return price + self._extra_entry(visit, route) if self._pays_extra else price

    @inline
    def load_price(self, visit: int, route: int) -> float:
        """The part of `entry` that is for the demand."""
        demand = self.network.demand[visit]
        return self._load_weight * min(demand, max(0.0, demand - self.room[route]))

    @inline
    def _extra_entry(self, visit: int, route: int) -> float:
        price = self._charges.entry(visit, route) if len(self._charges.unordered) else 0.0
        return price - self._surcharges.rebate(route) if self._surcharged else price

    @inline
    def price_from(
        self,
        entry: float,
        visit: int,
        after: int,
        route: int,
        there: float,
        onward: float,
        bar: float,
    ) -> float:
        """The same as `price`, for a caller that has the route's `entry` at hand, and the
        distances from the node to the visit and from the visit `onward`."""
        price = self.timed_price(entry, visit, after, route, there, onward, bar)
        if self._prices_places and price < bar:
            return self.with_rules(visit, after, route, price, bar)
        return price

    @inline
    def timed_price(
        self,
        entry: float,
        visit: int,
        after: int,
        route: int,
        there: float,
        onward: float,
        bar: float,
    ) -> float:
        """The first part of `price_from`: the entry, the distance, time warp and overtime."""
        network = self.network
        price = entry + network.distance_cost[route] * (there + onward - self.gap[after])
        if self._timed and price < bar:
            if network.distances_vary:
                price = entry + self._own_detour(visit, after, route)
            there = network.time_on(route, after, visit, there)
            onward = network.time_on(route, visit, self.next[after], onward)
            if network.has_windows:
                warp, _ = self.times.added_warp(visit, after, route, there, onward)
                price += self.warp_weight * warp
            if network.limits_duration and price < bar:
                overtime = self.times.added_overtime(visit, after, route, there, onward)
                price += self._overtime_weight * overtime
        return price

    def _own_detour(self, visit: int, after: int, route: int) -> float:
        network = self.network
        there = network.distance_on(route, after, visit)
        onward = network.distance_on(route, visit, self.next[after])
        return network.distance_cost[route] * (there + onward - self.gap[after])

    def with_rules(self, visit: int, after: int, route: int, price: float, bar: float) -> float:
        """The second part: a `timed_price`, plus what depends on the order of the whole route."""
        price += self._charges.added(route, visit, after)
        if self._surcharged and price < bar:
            price += self._surcharges.rebate(route)
            price += self._surcharges.added(route, visit, after, bar - price)
        return price

    def best_place(self, visit: int, route: int, bar: float) -> tuple[float, int]:
        """The price of the best place in a route and the node before it, or the bar and -1."""
        network = self.network
        entry = self.entry(visit, route)
        after, found = network.start(route), -1
        while entry < bar and after != network.end(route):
            there = network.distance(after, visit)
            onward = network.distance(visit, self.next[after])
            price = self.price_from(entry, visit, after, route, there, onward, bar)
            if price < bar:
                bar, found = price, after
            after = self.next[after]
        return bar, found

    def rule_price(self, route: int, stops: Ints, most: float) -> float:
        """What the rules and soft windows would add if a route made these visits instead. It may
        give up past `most`."""
        price = self._charges.for_stops(route, stops, most) if self._charged else 0.0
        if self._surcharged and price < most:
            paid = self._surcharges.of_route(route)
            price += self._surcharges.for_stops(route, stops, most - price + paid) - paid
        return price

    def walk_price(self, route: int, stops: Ints, most: float) -> float:
        """The same with the overtime too."""
        network = self.network
        price = 0.0
        if network.max_duration[route] < math.inf:
            last = network.start(route)
            whole = segments.alone(network, last)
            for index in range(len(stops) + 1):
                node = stops[index] if index < len(stops) else network.end(route)
                travel = network.duration_on(route, last, node)
                whole = segments.joined(whole, travel, segments.alone(network, node))
                last = node
            overtime = max(0.0, whole[0] - network.max_duration[route])
            price = self._overtime_weight * (overtime - self.times.overtime[route])
        return price + self.rule_price(route, stops, most - price)

    def price_without(self, visit: int, most: float) -> float:
        """What the rules would add if a visit were taken out. It may give up past `most`."""
        before = self.previous[visit]
        route = self.route_of[visit]
        self.next[before] = self.next[visit]
        stops = self._charges.reader.sketched(route)
        self.next[before] = visit
        return self.rule_price(route, stops, most)

    @inline
    def charges_of(self, route: int) -> float:
        """What a route pays under the rules now."""
        return self._charges.of_route(route)

    def free_call(self, station: int) -> int:
        """A visit that is not in the sketch, among the calls at a station; -1 if there is none."""
        bounds = self.network.station_bounds
        for visit in range(bounds[station], bounds[station + 1]):
            if self.route_of[visit] < 0:
                return visit
        return -1

    def possible_saving(self) -> float:
        """The most that further insertions could take off `delta`. One more stop can delay a
        vehicle that is too early for a soft window."""
        total = 0.0
        if self._surcharged:
            for route in self.touched():
                total += self._surcharges.rebate(route)
        return total

    def describe(self, anchor: int) -> bool:
        """Draft how the sketch differs from the plan. Returns False if it does not."""
        plan, draft, differs = self.plan, self.draft, False
        for node in self._journal[: self._entries]:
            placed = self.route_of[node] >= 0
            differs |= self.route_of[node] != plan.route_of[node]
            differs |= placed and self.next[node] != plan.next[node]
        if not differs:
            self.repeats += 1
            return False
        draft.begin(anchor)
        for route in self.touched():
            self._describe_route(route)
        for visit in self.removed():
            if self.route_of[visit] == -1 and plan.route_of[visit] >= 0:
                draft.drop(visit)
                self.route_of[visit] = -2  # one that was cut twice is listed twice
        for visit in self.removed():
            self.route_of[visit] = max(self.route_of[visit], -1)
        return True

    @inline
    def _describe_route(self, route: int) -> None:
        plan, draft = self.plan, self.draft
        head = self.network.start(route)
        tail = self.network.end(route)
        while head != tail and self.next[head] == plan.next[head]:
            head = self.next[head]
        if head == tail:
            return
        while self.previous[tail] == plan.previous[tail]:
            tail = self.previous[tail]
        draft.between(head, tail)
        node = self.next[head]
        while node != tail:
            first = node
            if plan.route_of[first] < 0:
                draft.visit(first)
            else:
                while self.next[node] == plan.next[node] and self.next[node] != tail:
                    node = self.next[node]
                draft.forward(first, node)
            node = self.next[node]
