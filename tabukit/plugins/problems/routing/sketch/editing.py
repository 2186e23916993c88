"""A scratch copy of the plan: editing it, undoing the edits, and drafting them."""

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


@native
class EditablePlan(Shared):
    """The base of `Sketch`. It keeps the price of the edits so far in `delta`."""

    state: State
    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator

    next: Ints
    """The node after each node, as in `Plan`. Shape: (nodes,)."""
    previous: Ints
    """The node before each node. Shape: (nodes,)."""
    route_of: Ints
    """The route of each node, or -1 for a visit that is not in the sketch. Shape: (nodes,)."""
    gap: Floats
    """The distance from each node to the next. Shape: (nodes,)."""
    room: Floats
    """The capacity that each route has left, negative when it is overloaded. Shape: (routes,)."""
    size: Ints
    """The number of visits in each route. Shape: (routes,)."""
    is_touched: Ints
    """1 for each route that has been edited since `begin`, and else 0. Shape: (routes,)."""
    delta: float
    """What the edits add to the plan's value, without prizes and unserved customers."""
    repeats: int  # how often `describe` has found no difference from the plan

    times: Timetable
    _timed: bool
    _charges: Charges
    _has_rules: bool
    _surcharges: Surcharges
    _has_schedule_costs: bool
    _pays_extra: bool  # whether there are rules or schedule costs
    _depends_on_position: bool  # whether one of those depends on the position in a route
    _load_weight: float
    warp_weight: float
    _overtime_weight: float

    _journal: Ints  # the nodes whose links may differ from the plan's
    _entries: int
    _touched: Ints  # the routes that may differ from the plan's
    _touched_count: int
    _old_times: FloatMatrix  # for each of those, its warp and overtime in the plan
    _removed: Ints
    _removed_count: int
    _synced_at: int  # the plan's clock when the sketch last copied it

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
        self._has_rules = bool(len(self._charges.followed))
        self._surcharges = Surcharges.of(self.evaluator)
        self._has_schedule_costs = self.evaluator.timing.has_costs
        self._pays_extra = self._has_rules or self._has_schedule_costs
        self._depends_on_position = bool(len(self._charges.ordered)) or self._has_schedule_costs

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
        if self._has_rules:
            self._charges.begin()
        if self._has_schedule_costs:
            self._surcharges.begin()

    def forbid(self, weight: float) -> None:
        """Give every violation this `weight`, and soft windows none. Call it after `begin`."""
        self._load_weight = self.warp_weight = self._overtime_weight = weight
        self._charges.forbid(weight)
        self._surcharges.forbid(weight)

    @inline
    def removed(self) -> Ints:
        """The visits that have been cut out since `begin`, even those that are back. Shape:
        (cuts,)."""
        return self._removed[: self._removed_count]

    @inline
    def touched(self) -> Ints:
        """The routes that have been edited since `begin`. Shape: (edited routes,)."""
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
    def _cost_besides_distance(self, route: int) -> float:
        """What a route costs apart from its distance and the rules."""
        burden = self._load_weight * max(0.0, -self.room[route])
        if self.size[route]:
            burden += self.evaluator.opening_price(route)
        if self._timed:
            burden += self.warp_weight * self.times.total_warp[route]
            burden += self._overtime_weight * self.times.overtime[route]
        return burden + self._surcharges.of_route(route) if self._has_schedule_costs else burden

    @inline
    def _edited(self, route: int, head: int, tail: int) -> None:
        if self._timed:
            self.times.update(route, head, tail)
        if self._pays_extra:
            self._surcharges.edited(route)
            if self._has_rules:
                self.delta += self._charges.edited(route, head, tail)

    def cut(self, head: int, count: int) -> None:
        """Take out the `count` visits after the node `head`. Those that are locked or out of focus
        stay."""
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
        before = self._cost_besides_distance(route)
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
            network.distance_cost[route] * (self.gap[head] - saved)
            + self._cost_besides_distance(route)
            - before
        )

    def remove(self, visit: int) -> bool:
        """Take out one `visit`. Returns False, and does nothing, if it is locked or not there."""
        if not self.network.is_visit(visit) or self.route_of[visit] < 0:
            return False
        if self.plan.is_locked(visit):
            return False
        self.cut(self.previous[visit], 1)
        return True

    def insert(self, visit: int, after: int) -> None:
        """Put a `visit` that is not in the sketch just after the node `after`, of the same day."""
        network = self.network
        route = self.route_of[after]
        following = self.next[after]
        if route < 0 or self.route_of[visit] >= 0 or after == network.end(route):
            raise ValueError("insert() needs a visit outside the sketch, and a node to follow")
        if self._entries + 3 > len(self._journal):
            raise ValueError("the sketch has had too many edits since begin()")
        self._touch(route)
        before = self._cost_besides_distance(route)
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
        self.delta += (
            network.distance_cost[route] * detour + self._cost_besides_distance(route) - before
        )

    def describe(self, anchor: int) -> bool:
        """Write into the draft how the sketch differs from the plan, as a move about the visit
        `anchor`. Returns False if there is no difference."""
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
