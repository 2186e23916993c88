"""The best place for a visit, and what taking one out saves."""

import math

import numpy as np

from tabukit import Change, FloatMatrix, Ints, Search, Shared, State, inline, native
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.evaluator import WINDOW, RouteEvaluator
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.placement import Requests
from tabukit.plugins.problems.routing.search.plan import Plan

_MOST_FLOORS = 2_000_000
_STAMP, _ON_TIME, _DETOUR, _WARP = range(4)


@native
class Insertions(Shared):
    """Finds the best place for a visit in the plan, and what taking one out saves. It remembers the
    answers until a route changes.

    What it stores is unweighted, since the weights keep changing. Its methods overwrite the draft.
    Those that change the plan are for constructions and phases, and not for use inside a scan.
    """

    state: State
    """The search's state."""
    change: Change
    """Where the evaluator writes the effect of the last draft."""
    network: Network
    """The problem as arrays."""
    plan: Plan
    """The current plan."""
    draft: Draft
    """The draft that the methods write to."""
    evaluator: RouteEvaluator
    """What prices the drafts."""
    requests: Requests

    removals: FloatMatrix  # by visit: the route's stamp, the cost, the rank, the violations
    # By customer and route: the route's stamp, the least detour that adds no time warp, and the
    # least detour and the least warp of the others. On a large problem routes share columns.
    floors: FloatMatrix
    column_mask: int
    evicted: Ints

    def setup(self, search: Search) -> None:
        network = self.network
        self.removals = np.zeros((network.visits, 3 + len(search.constraints)))
        needed = len(network.group) - 1
        affordable = _MOST_FLOORS // network.places // 2
        self.column_mask = (1 << min(needed, affordable).bit_length()) - 1
        self.floors = np.zeros((network.places, 4 * min(self.column_mask + 1, needed + 1)))
        self.evicted = np.zeros(network.visits, np.int64)

    @inline
    def removal(self, visit: int) -> float:
        """The delta of its route if a `visit` is taken out, with its partner if it has one."""
        row = self.removals[visit]
        stamp = self.plan.stamp[self.plan.route_of[visit]]
        if row[0] != stamp or self.evaluator.spans_routes:
            self._price_removal(visit)
            row[0] = stamp
        return row[1] + self.state.rank_weight * row[2] + self.state.weigh(row[3:])

    def _price_removal(self, visit: int) -> None:
        self._draft_removal(visit)
        self.evaluator.price_routes(math.inf)
        self.removals[visit, 1] = self.change.cost
        self.removals[visit, 2] = self.change.rank
        for constraint in range(len(self.change.violations)):
            self.removals[visit, 3 + constraint] = self.change.violations[constraint]

    def _draft_removal(self, visit: int) -> int:
        """Returns the partner that leaves with the visit, or -1."""
        network, partner = self.network, self.network.partner[visit]
        self.draft.begin(visit)
        if partner < 0:
            self.draft.take_out(visit)
        elif network.goes_first[visit]:
            self.draft.take_out_pair(visit, partner)
        else:
            self.draft.take_out_pair(partner, visit)
        return partner

    def withdraw(self, visit: int) -> None:
        """Take a `visit` out of the plan, with its partner if it has one."""
        partner = self._draft_removal(visit)
        self.draft.drop(visit)
        if partner >= 0:
            self.draft.drop(partner)
        self.evaluator.make()

    @inline
    def floor(self, visit: int, route: int) -> float:
        """A lower bound on the delta of inserting a `visit` anywhere in a `route` other than its
        own."""
        floors = self.floors
        customer = self.network.place[visit]
        column = 4 * (route & self.column_mask)
        if floors[customer, column + _STAMP] != self.plan.stamp[route]:
            self._update_floor(visit, route)
        with_warp = floors[customer, column + _DETOUR]
        with_warp += self.state.weights[WINDOW] * floors[customer, column + _WARP]
        return self._base(visit, route) + min(floors[customer, column + _ON_TIME], with_warp)

    @inline
    def _base(self, visit: int, route: int) -> float:
        """The part of an insertion's delta that does not depend on the place."""
        evaluator = self.evaluator
        base = evaluator.shift(route, 0.0, self.network.demand[visit], 1)
        if evaluator.timing.rewards_delay:
            return base - evaluator.relief(route)
        return base - evaluator.rules.relief(route) if evaluator.has_rules else base

    def _update_floor(self, visit: int, route: int) -> None:
        network, plan = self.network, self.plan
        on_time, detour, warp = math.inf, math.inf, math.inf
        after = network.start(route)
        end = network.end(route)
        rate = network.distance_cost[route]
        while after != end:
            cost = rate * plan.detour(visit, after)
            late = self.evaluator.timing.strain(visit, after) if network.has_windows else 0.0
            if late <= 0:
                on_time = min(on_time, cost)
            else:
                detour = min(detour, cost)
                warp = min(warp, late)
            after = plan.next[after]
        entry = self.floors[network.place[visit], 4 * (route & self.column_mask) :]
        entry[_STAMP] = plan.stamp[route]
        entry[_ON_TIME] = on_time
        entry[_DETOUR] = detour
        entry[_WARP] = warp if warp < math.inf else 0.0

    def best(self, visit: int, route: int, bar: float) -> tuple[float, int]:
        """Find the best place for a `visit` in a `route`. Returns its delta and the node before it,
        or `bar` and -1 if no place has a lower delta."""
        network, plan, evaluator = self.network, self.plan, self.evaluator
        base = self._base(visit, route)
        weight = self.state.weights[WINDOW]
        after = network.start(route)
        end = network.end(route)
        found = -1
        while after != end:
            floor = base + network.distance_cost[route] * plan.detour(visit, after)
            if floor < bar and network.has_windows:
                floor += weight * evaluator.timing.strain(visit, after)
            if floor < bar:
                self.draft.begin(visit)
                self.draft.put_in(visit, after)
                delta = evaluator.price_routes(bar)
                if delta < bar:
                    bar, found = delta, after
            after = plan.next[after]
        return bar, found

    def lowest_floor(self, visit: int) -> tuple[float, int]:
        """The least `floor` of a `visit` that is not in the plan, and the route that has it."""
        lowest, found = math.inf, -1
        for route in self.plan.routes_for(visit):
            floor = self.floor(visit, route)
            if floor < lowest:
                lowest, found = floor, route
        return lowest, found

    def cheapest(self, visit: int, bar: float) -> tuple[float, int]:
        """Find the best place in any route for a `visit` that is not in the plan. Returns its delta
        and the node before it, or `bar` and -1 if no place has a lower delta."""
        lowest, likeliest = self.lowest_floor(visit)
        if lowest >= bar:
            return bar, -1
        bar, found = self.best(visit, likeliest, bar)
        for route in self.plan.routes_for(visit):
            if route != likeliest and self.floor(visit, route) < bar:
                bar, after = self.best(visit, route, bar)
                found = after if after >= 0 else found
        return bar, found

    def place(self, visit: int) -> None:
        """Put a `visit` that is not in the plan in its cheapest place, if its day has a route.

        A place that meets the problem's constraints beats any that does not. Where there are pairs,
        groups or stations, this places the visit's whole request, unless that is served.
        """
        if self.requests.needed:
            self.requests.placement.serve(visit)
            return
        self.evaluator.rules.raise_weights()
        _, after = self.cheapest(visit, math.inf)
        self.evaluator.rules.restore_weights()
        if after >= 0:
            self.draft.begin(visit)
            self.draft.put_in(visit, after)
            self.evaluator.make()

    def serve(self, customer: int) -> None:
        """Add the visits that a `customer` lacks, by the cheapest pattern of days that includes the
        visits that it has."""
        network = self.network
        days = self.plan.days_of[customer]
        least, missing = math.inf, 0
        for pattern in network.patterns(customer):
            total = 0.0 if pattern & days == days else math.inf
            for day in range(network.days):
                if (pattern & ~days) >> day & 1 and len(network.patterns(customer)) > 1:
                    total += self.cheapest(network.visit(customer, day), math.inf)[0]
            if total < least:
                least, missing = total, pattern & ~days
        for day in range(network.days):
            if missing >> day & 1:
                self.place(network.visit(customer, day))

    def evict(self, route: int) -> Ints:
        """Take the visits of a `route` out of the plan, and return them. Locked ones stay. Shape:
        (visits taken out,)."""
        count = self.plan.size(route)
        visit = self.plan.first(route)
        kept = self.network.locked[route] if len(self.network.locked) else 0
        for index in range(count):
            self.evicted[index], visit = visit, self.plan.next[visit]
        self.evaluator.routes.put(route, self.evicted[:kept])
        self.evaluator.measure()
        return self.evicted[kept:count]

    def dissolve(self, route: int) -> None:
        """Move the visits of a `route` to the other routes of its day. Lower the plan's limit
        first, or they may open it again."""
        for visit in self.evict(route):
            self.place(visit)

    def relieve(self) -> None:
        """Take out the visits whose absence helps most, until no route breaks a limit."""
        for route in range(self.network.route_count()):
            self._relieve(route)

    def _relieve(self, route: int) -> None:
        plan, evaluator = self.plan, self.evaluator
        while evaluator.is_broken(route):
            visit = plan.first(route)
            while plan.is_locked(visit):
                visit = plan.next[visit]
            if not self.network.is_visit(visit):
                return
            least, chosen = math.inf, visit
            while self.network.is_visit(visit):
                if self.removal(visit) < least:
                    least, chosen = self.removal(visit), visit
                visit = plan.next[visit]
            self.withdraw(chosen)
