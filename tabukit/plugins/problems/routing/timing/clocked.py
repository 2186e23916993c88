"""Schedules under clock rules, priced at the departure that makes them shortest."""

import math

from tabukit import TOLERANCE, Ints, Search, State, inline, native
from tabukit.plugins.problems.routing.timing import segments
from tabukit.plugins.problems.routing.timing.shortcuts import is_punctual, warps
from tabukit.plugins.problems.routing.timing.walk import SLACK, Walk
from tabukit.plugins.problems.routing.timing.walked import WalkedTiming


@native
class ClockTiming(WalkedTiming):
    """The network has the enclosing windows and the usual speeds, and no breaks. Its time warp is
    therefore a lower bound, which rules out most moves before the route is walked."""

    state: State
    weight: int  # the index of the window constraint
    walk: Walk

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.has_costs = self.adds_violations = True
        self.weight = search.constraints.index("window")
        self.walk = Walk.of(self.network)

    def refresh(self, route: int) -> tuple[float, float, float]:
        self._refresh_segments(route)
        return self._price_stops(route, self._planned(route), math.inf)

    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        return self._price_stops(self.plan.route_of[head], self._drafted(head, middle, tail), most)

    def _price_stops(self, route: int, stops: Ints, most: float) -> tuple[float, float, float]:
        if self._needs_only_warp(route):
            return warps(self.network, self.walk.calendar, route, stops, most)[0], 0.0, 0.0
        if self._surely_pays_nothing(route, stops):
            return 0.0, 0.0, 0.0
        self.walk.lay_out(route, stops)
        return self._price(route, most, math.inf)

    @inline
    def _needs_only_warp(self, route: int) -> bool:
        """Whether only its time warp matters, and there is no break to place."""
        bounds = self.walk.calendar.break_bounds
        return self.walk.calendar.is_simple[route] and bounds[route, 0] == bounds[route, 1]

    @inline
    def _surely_pays_nothing(self, route: int, stops: Ints) -> bool:
        """Whether it surely pays nothing. Its duration then does not matter."""
        calendar = self.walk.calendar
        return calendar.is_simple[route] and is_punctual(self.network, calendar, route, stops)

    def surcharge(self, route: int, stops: Ints, most: float) -> tuple[float, float, float]:
        network = self.network
        walk = self.walk
        weight = self.state.weights[self.weight]
        most_warp = max(0.0, most) / weight + TOLERANCE if weight > 0 else math.inf
        if self._needs_only_warp(route):
            warp, relaxed = warps(network, walk.calendar, route, stops, most_warp)
            return max(0.0, warp - relaxed), 0.0, 0.0
        if self._surely_pays_nothing(route, stops):
            return 0.0, 0.0, 0.0
        walk.lay_out(route, stops)
        whole = segments.alone(network, walk.nodes[0])
        for index in range(1, walk.count):
            stop = segments.alone(network, walk.nodes[index])
            whole = segments.joined(whole, walk.travel[index], stop)
        warp, duration, cost = self._price(route, whole[1] + most_warp, most)
        overtime = duration - max(whole[0], network.max_duration[route])
        return max(0.0, warp - whole[1]), max(0.0, overtime), cost

    def allows(self, route: int, stops: Ints) -> bool:
        warp, duration, _ = self._price_stops(route, stops, TOLERANCE)
        return warp < TOLERANCE / 4 and duration <= self.network.max_duration[route]

    def _price(self, route: int, most_warp: float, most_cost: float) -> tuple[float, float, float]:
        """The time warp, the duration and the cost. Past either limit they may be too high."""
        walk, calendar = self.walk, self.walk.calendar
        rate = calendar.time_cost[route]
        is_timed = rate > 0 or self.network.max_duration[route] < math.inf
        longest = most_cost / rate if rate > 0 else math.inf
        opens = max(self.network.earliest[walk.nodes[0]], walk.held[0])
        pause = calendar.break_bounds[route, 0]
        warp, duration = self._shortest(opens, pause, is_timed, most_warp, longest)
        # A late start lets a driver have a break before it.
        while pause < calendar.break_bounds[route, 1] and not calendar.always[pause]:
            if warp <= SLACK and not is_timed:
                break
            window = calendar.window_bounds[calendar.first_break + pause]
            opens = max(opens, calendar.opens[window] + calendar.length[pause])
            pause += 1
            other = self._shortest(opens, pause, is_timed, min(most_warp, warp + SLACK), longest)
            if other[0] < warp - SLACK or (other[0] <= warp + SLACK and other[1] < duration):
                warp, duration = other
        return warp, duration, rate * duration + self._cost_of_work(route)

    @inline
    def _cost_of_work(self, route: int) -> float:
        walk, calendar = self.walk, self.walk.calendar
        if calendar.work_cost[route] == 0:
            return 0.0
        work = 0.0
        for index in range(walk.count):
            work += walk.stay[index]
        for pause in range(calendar.break_bounds[route, 0], calendar.break_bounds[route, 1]):
            work += calendar.always[pause] * calendar.length[pause]
        return calendar.work_cost[route] * work

    def _shortest(
        self, departure: float, first_break: int, is_timed: bool, most_warp: float, longest: float
    ) -> tuple[float, float]:
        """The time warp from the first departure, and the least duration from any that adds none.

        Each walk settles a range of departures. The end never comes sooner for a later one, so
        those that could not beat `longest` are passed over.
        """
        walk = self.walk
        end, growth, warp, warp_growth = walk.run(
            (departure, 1.0 * is_timed), first_break, most_warp
        )
        least_warp = warp
        least = end + warp - departure
        leaps = walk.calendar.most_driving[walk.route] == math.inf
        while is_timed and warp <= min(most_warp, least_warp + SLACK):
            duration = end + warp - departure
            least = min(least, duration)
            if warp_growth > SLACK or walk.linear_range == math.inf or not walk.waits:
                break
            least = min(least, duration + (growth - 1) * walk.linear_range)
            leap = duration - min(least, longest) if leaps else 0.0
            departure += max(leap, walk.linear_range + max(TOLERANCE, 1e-15 * departure))
            end, growth, warp, warp_growth = walk.run(
                (departure, 1.0), first_break, least_warp + SLACK
            )
        return least_warp, least
