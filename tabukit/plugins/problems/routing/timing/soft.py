"""Soft windows, priced at the cheapest departure."""

import math
from typing import cast

import numpy as np

from tabukit import FloatMatrix, Floats, Ints, Search, State, inline, native
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.soft import SoftWindows
from tabukit.plugins.problems.routing.timing.walked import WalkedTiming

_OPENS, _CLOSES, _EARLY_COST, _LATE_COST, _MAX_WAIT = range(5)


@native
class SoftTiming(WalkedTiming):
    """The penalty of Fu, Eglese and Li (2008). Time warp past a cap and waiting past its limit
    are violations.

    One walk from the earliest departure settles every later one: a delay moves a stop by what
    the waiting up to there has not absorbed.
    """

    state: State
    weight: int  # the index of the window constraint
    soft: FloatMatrix  # by node, the five columns of its soft window
    # By stop of the route at hand.
    starts: Floats
    waited: Floats
    # The delays at which the cost's slope changes, and by how much.
    breakpoints: Floats
    slope_changes: Floats
    breakpoint_count: int

    def setup(self, search: Search) -> None:
        super().setup(search)
        problem = cast(RoutingProblem, search.problem)
        nodes = len(self.due)
        given = cast(SoftWindows, problem.soft)
        columns = (
            problem.earliest,
            problem.latest,
            given.early_cost,
            given.late_cost,
            given.max_wait,
        )
        self.soft = np.column_stack(columns)[self.network.place]
        limits_waits = bool((given.max_wait < problem.hard_windows[0]).any())
        early = (given.early_cost > 0) & (given.max_early > 0)
        self.has_costs = True
        self.rewards_delay = limits_waits or self.network.limits_duration or bool(early.any())
        self.weight = search.constraints.index("window")
        self.starts, self.waited = np.zeros((2, nodes))
        self.breakpoints, self.slope_changes = np.zeros((2, 3 * nodes))

    def refresh(self, route: int) -> tuple[float, float, float]:
        self._refresh_segments(route)
        warp, waiting, duration, cost = self._price(route, self._planned(route), math.inf, math.inf)
        return warp + waiting, duration, cost

    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        route = self.plan.route_of[head]
        stops = self._drafted(head, middle, tail)
        budget = most * self.state.weights[self.weight] if most < math.inf else most
        warp, waiting, duration, cost = self._price(route, stops, most, budget)
        return warp + waiting, duration, cost

    def surcharge(self, route: int, stops: Ints, most: float) -> tuple[float, float, float]:
        _, waiting, _, cost = self._price(route, stops, math.inf, most)
        return waiting, 0.0, cost

    def _price(
        self, route: int, stops: Ints, most_warp: float, most_cost: float
    ) -> tuple[float, float, float, float]:
        """The time warp, the waiting past its limits, the duration and the cost."""
        network, soft, last = self.network, self.soft, self.network.start(route)
        now = network.earliest[last] + network.service[last]
        warp, waited, cost, least, slack = 0.0, 0.0, 0.0, 0.0, math.inf
        for index in range(len(stops) + 1):
            node = stops[index] if index < len(stops) else network.end(route)
            now += network.duration_on(route, last, node)
            wait = max(0.0, network.earliest[node] - now)
            room = network.latest[node] - now
            now = now + wait + min(0.0, room)
            waited = waited + wait
            warp = warp - min(0.0, room)
            if wait > soft[node, _MAX_WAIT]:
                least = max(least, waited - soft[node, _MAX_WAIT])
            slack = min(slack, waited + max(0.0, room - wait))
            cost += soft[node, _LATE_COST] * max(0.0, now - soft[node, _CLOSES])
            if warp > most_warp or cost > most_cost:
                return warp, 0.0, 0.0, cost
            self.starts[index] = now
            self.waited[index] = waited
            now, last = now + network.service[node], node
        duration = now + warp - network.earliest[network.start(route)]
        delay = min(slack, max(least, min(duration - network.max_duration[route], waited)))
        waiting = self._waiting(stops, delay) if delay < least else 0.0
        if delay > 0 or self.rewards_delay:
            cost = self._cheapest(stops, delay, slack)
        return warp, waiting, duration - min(delay, waited), cost

    def _waiting(self, stops: Ints, delay: float) -> float:
        total, before = 0.0, 0.0
        for index in range(len(stops)):
            wait = self.waited[index] - max(before, delay)
            total += max(0.0, wait - self.soft[stops[index], _MAX_WAIT])
            before = self.waited[index]
        return total

    def _cheapest(self, stops: Ints, delay: float, most: float) -> float:
        """The least cost over the delays from one to another."""
        soft = self.soft
        cost = 0.0
        slope = 0.0
        self.breakpoint_count = 0
        for index in range(len(stops)):
            node = stops[index]
            moves = max(self.waited[index], delay)
            start = self.starts[index] + moves - self.waited[index]
            early = soft[node, _OPENS] - start
            late = start - soft[node, _CLOSES]
            cost += soft[node, _LATE_COST] * max(0.0, late)
            slope += self._add_breakpoint(
                moves - min(0.0, late), soft[node, _LATE_COST], delay, most
            )
            if early > 0:
                cost += soft[node, _EARLY_COST] * early
                slope += self._add_breakpoint(moves, -soft[node, _EARLY_COST], delay, most)
                slope += self._add_breakpoint(moves + early, soft[node, _EARLY_COST], delay, most)
        least, falling = cost, slope
        for slope_change in self.slope_changes[: self.breakpoint_count]:
            falling += min(0.0, slope_change)
        # `falling` is the lowest slope that can still come.
        while falling < -1e-12 and delay < most:
            at_delay, slope_change = self._next_breakpoint(most)
            if at_delay == math.inf:
                break
            cost, delay = cost + slope * (at_delay - delay), at_delay
            least = min(least, cost)
            slope = slope + slope_change
            falling = falling + max(0.0, slope_change)
        return max(0.0, least)

    @inline
    def _add_breakpoint(
        self, at_delay: float, slope_change: float, delay: float, most: float
    ) -> float:
        """Note a change of slope that lies ahead, or return one that has come already."""
        if at_delay <= delay:
            return slope_change
        if at_delay < most and slope_change != 0:
            self.breakpoints[self.breakpoint_count] = at_delay
            self.slope_changes[self.breakpoint_count] = slope_change
            self.breakpoint_count += 1
        return 0.0

    @inline
    def _next_breakpoint(self, most: float) -> tuple[float, float]:
        if self.breakpoint_count == 0:
            return most, 0.0
        first = 0
        for index in range(1, self.breakpoint_count):
            first = index if self.breakpoints[index] < self.breakpoints[first] else first
        at_delay = self.breakpoints[first]
        slope_change = self.slope_changes[first]
        self.breakpoint_count = self.breakpoint_count - 1
        self.breakpoints[first], self.slope_changes[first] = (
            self.breakpoints[self.breakpoint_count],
            self.slope_changes[self.breakpoint_count],
        )
        return at_delay, slope_change
