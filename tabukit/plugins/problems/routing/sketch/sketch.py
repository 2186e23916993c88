"""The sketch, and the prices of edits that it could make."""

import math

from tabukit import Ints, inline, native
from tabukit.plugins.problems.routing.sketch.editing import EditablePlan
from tabukit.plugins.problems.routing.timing import segments


@native
class Sketch(EditablePlan):
    """A copy of the plan to edit freely. Cut and insert visits between `begin` and `undo`, and let
    `describe` turn the outcome into a draft.

    Its prices cover every constraint, with time warp for windows, and leave out only the terms that
    span routes. They guide the move, and the evaluator prices the draft. A method that takes a
    `bar` may stop early and return any number from the bar up, once the price cannot be lower.
    """

    @inline
    def saving(self, visit: int) -> float:
        """The cost of the distance that taking a `visit` out would save."""
        network = self.network
        before = self.previous[visit]
        route = self.route_of[visit]
        direct = network.distance_on(route, before, self.next[visit])
        return network.distance_cost[route] * (self.gap[before] + self.gap[visit] - direct)

    def price(self, visit: int, after: int, bar: float) -> float:
        """What inserting a `visit` after the node `after` would add to `delta`, or any number from
        `bar` up if it is no less.

        It is infinite where an assignment rule keeps the visit out, and counts no saving in
        overtime.
        """
        network = self.network
        route = self.route_of[after]
        inward = network.distance(after, visit)
        onward = network.distance(visit, self.next[after])
        return self.price_from(
            self.base_price(visit, route), visit, after, route, inward, onward, bar
        )

    @inline
    def base_price(self, visit: int, route: int) -> float:
        """The part of the price of inserting a `visit` that is the same all along a `route`.

        The rest is never negative where no detour is a shortcut, so this rules out whole routes.
        """
        price = self.base_price_if_used(visit, route)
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
    def base_price_if_used(self, visit: int, route: int) -> float:
        """A quicker `base_price` of a `visit`, for a `route` that is known to have visits."""
        if self.plan.focus.closed[route]:
            return math.inf
        price = self.load_price(visit, route)
        return price + self._extra_base_price(visit, route) if self._pays_extra else price

    @inline
    def load_price(self, visit: int, route: int) -> float:
        """The part of `base_price` that is for the demand."""
        demand = self.network.demand[visit]
        return self._load_weight * min(demand, max(0.0, demand - self.room[route]))

    @inline
    def _extra_base_price(self, visit: int, route: int) -> float:
        price = self._charges.entry(visit, route) if len(self._charges.unordered) else 0.0
        return price - self._surcharges.rebate(route) if self._has_schedule_costs else price

    @inline
    def price_from(
        self,
        base: float,
        visit: int,
        after: int,
        route: int,
        inward: float,
        onward: float,
        bar: float,
    ) -> float:
        """A quicker `price`, for a caller that has some of its parts at hand.

        Args:
            base: The `base_price` of the visit in the route.
            visit: The visit to insert.
            after: The node that it would follow.
            route: The route of that node.
            inward: The distance from that node to the visit.
            onward: The distance from the visit to the next node.
            bar: The price from which the exact value does not matter.
        """
        price = self.timed_price(base, visit, after, route, inward, onward, bar)
        if self._depends_on_position and price < bar:
            return self.with_rules(visit, after, route, price, bar)
        return price

    @inline
    def timed_price(
        self,
        base: float,
        visit: int,
        after: int,
        route: int,
        inward: float,
        onward: float,
        bar: float,
    ) -> float:
        """The first part of `price_from`: the base, the distance, time warp and overtime."""
        network = self.network
        price = base + network.distance_cost[route] * (inward + onward - self.gap[after])
        if self._timed and price < bar:
            if network.distances_vary:
                price = base + self._own_detour(visit, after, route)
            inward = network.time_on(route, after, visit, inward)
            onward = network.time_on(route, visit, self.next[after], onward)
            if network.has_windows:
                warp, _ = self.times.added_warp(visit, after, route, inward, onward)
                price += self.warp_weight * warp
            if network.limits_duration and price < bar:
                overtime = self.times.added_overtime(visit, after, route, inward, onward)
                price += self._overtime_weight * overtime
        return price

    def _own_detour(self, visit: int, after: int, route: int) -> float:
        network = self.network
        inward = network.distance_on(route, after, visit)
        onward = network.distance_on(route, visit, self.next[after])
        return network.distance_cost[route] * (inward + onward - self.gap[after])

    def with_rules(self, visit: int, after: int, route: int, price: float, bar: float) -> float:
        """The second part of `price_from`: a `timed_price`, plus what depends on the order of the
        whole route."""
        price += self._charges.added(route, visit, after)
        if self._has_schedule_costs and price < bar:
            price += self._surcharges.rebate(route)
            price += self._surcharges.added(route, visit, after, bar - price)
        return price

    def best_place(self, visit: int, route: int, bar: float) -> tuple[float, int]:
        """Find the best place for a `visit` in a `route`. Returns its price and the node before it,
        or `bar` and -1 if no place has a lower price."""
        network = self.network
        base = self.base_price(visit, route)
        after, found = network.start(route), -1
        while base < bar and after != network.end(route):
            inward = network.distance(after, visit)
            onward = network.distance(visit, self.next[after])
            price = self.price_from(base, visit, after, route, inward, onward, bar)
            if price < bar:
                bar, found = price, after
            after = self.next[after]
        return bar, found

    def rule_price(self, route: int, stops: Ints, most: float) -> float:
        """What the rules and soft windows would add if a route made these visits instead. It may
        give up past `most`."""
        price = self._charges.for_stops(route, stops, most) if self._has_rules else 0.0
        if self._has_schedule_costs and price < most:
            paid = self._surcharges.of_route(route)
            price += self._surcharges.for_stops(route, stops, most - price + paid) - paid
        return price

    def walk_price(self, route: int, stops: Ints, most: float) -> float:
        """Like `rule_price`, plus the overtime that the route would add."""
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
        """A call at a `station` that is not in the sketch, or -1 if all are."""
        bounds = self.network.station_bounds
        for visit in range(bounds[station], bounds[station + 1]):
            if self.route_of[visit] < 0:
                return visit
        return -1

    def possible_saving(self) -> float:
        """The most that further insertions could take off `delta`. One more stop can delay a
        vehicle that is too early for a soft window."""
        total = 0.0
        if self._has_schedule_costs:
            for route in self.touched():
                total += self._surcharges.rebate(route)
        return total
