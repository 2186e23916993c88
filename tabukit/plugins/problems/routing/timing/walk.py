"""One pass along a route under all its clock rules, for a given departure."""

import math
from typing import Self, TypeAlias

import numpy as np

from tabukit import TOLERANCE, FloatMatrix, Floats, Ints, Native, inline, native
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.timing.calendar import Calendar
from tabukit.plugins.problems.routing.timing.moments import (
    Moment,
    fixed,
    later,
    minus,
    plus,
    scaled,
)

SLACK = TOLERANCE / 10
_MOST_LABELS = 64
_NOW, _WARP, _DRIVEN, _TAKEN = 0, 2, 4, 6  # columns of a label; each of the first three is a moment

# Compiled methods return flat tuples, so these hold moments side by side.
TimeAndWarp: TypeAlias = tuple[float, float, float, float]  # the time, and the time warp so far
DriveState: TypeAlias = tuple[float, float, float, float, float, float]


@native
class Walk(Native):
    """Follows a route from one departure. Every comparison lowers `linear_range` to the delay at
    which its answer would change. Up to there, all times are linear in the departure.

    Breaks leave a choice. A *label* is one choice of where to take the breaks so far, and the walk
    keeps each label that no other dominates in breaks taken, time warp, time and driving.
    """

    network: Network
    calendar: Calendar
    linear_range: float
    waits: bool  # whether the last walk may have lost time that a later departure would save

    # The route at hand, by position from 0 at its start node.
    route: int
    count: int
    nodes: Ints
    travel: Floats  # from the node before, at the usual speed
    stay: Floats  # the setup and the service
    held: Floats  # the time before which service cannot start

    labels: FloatMatrix  # two halves: those that leave a node, and those that leave the next
    first_label: int  # of the half that is being filled
    label_count: int

    @classmethod
    def of(cls, network: Network) -> Self:
        size = len(network.place) + 2
        return cls(
            network=network,
            calendar=Calendar.of(network),
            nodes=np.zeros(size, np.int64),
            travel=np.zeros(size),
            stay=np.zeros(size),
            held=np.zeros(size),
            labels=np.zeros((2 * _MOST_LABELS, 7)),
        )

    def lay_out(self, route: int, stops: Ints) -> None:
        network, calendar = self.network, self.calendar
        self.route = route
        self.count = len(stops) + 2
        last = self.nodes[0] = network.start(route)
        self.stay[0] = network.service[last]
        for index in range(1, self.count):
            node = stops[index - 1] if index <= len(stops) else network.end(route)
            self.nodes[index] = node
            self.travel[index] = network.duration_on(route, last, node)
            moved = calendar.location[last] != calendar.location[node]
            self.stay[index] = network.service[node] + moved * calendar.setup[node]
            last = node
        trip_start = 0
        for index in range(self.count if calendar.has_releases else 0):
            self.held[index] = 0.0
            trip_start = index if network.ends_trip[self.nodes[index]] else trip_start
            self.held[trip_start] = max(self.held[trip_start], calendar.release[self.nodes[index]])

    def run(self, departure: Moment, first_break: int, most: float) -> TimeAndWarp:
        """When the route ends, and its time warp. It may give up once that is past `most`."""
        calendar = self.calendar
        self.linear_range = math.inf
        self.waits = calendar.is_slowed[self.route]
        now = later(departure, self.stay[0])
        last_break = calendar.break_bounds[self.route, 1]
        if first_break < last_break or calendar.most_driving[self.route] < math.inf:
            self.waits = True
            return self._run_with_breaks(now, first_break, last_break, most)
        warp = fixed(0.0)
        for index in range(1, self.count):
            outcome = self._serve(index, self._arrival(index, now), warp)
            now, warp = outcome[:2], outcome[2:]
            if warp[0] > most:
                break
        return now + warp

    @inline
    def _exceeds(self, one: Moment, other: Moment) -> bool:
        """Whether one moment is later than another. This also narrows `linear_range`."""
        gap, rate = minus(one, other)
        is_over = gap > SLACK
        if abs(rate) > 1e-9 and is_over == (rate < 0):
            self.linear_range = min(self.linear_range, max(0.0, -gap / rate))
        return is_over

    @inline
    def _maximum(self, one: Moment, other: Moment) -> Moment:
        return one if self._exceeds(one, other) else other

    @inline
    def _minimum(self, one: Moment, other: Moment) -> Moment:
        return other if self._exceeds(one, other) else one

    @inline
    def _enter(self, entry: int, now: Moment, warp: Moment) -> TimeAndWarp:
        """Wait for the next window of a node or a break, or go back to the end of the last."""
        calendar = self.calendar
        window = calendar.window_bounds[entry]
        while self._exceeds(now, fixed(calendar.closes[window])):
            if window + 1 == calendar.window_bounds[entry + 1]:
                closes = calendar.closes[window]
                return fixed(closes) + plus(warp, later(now, -closes))
            window += 1
        if self._exceeds(fixed(calendar.opens[window]), now):
            self.waits = True
            return fixed(calendar.opens[window]) + warp
        return now + warp

    @inline
    def _serve(self, index: int, now: Moment, warp: Moment) -> TimeAndWarp:
        if self.calendar.has_releases and self._exceeds(fixed(self.held[index]), now):
            self.waits = True
            now = fixed(self.held[index])
        outcome = self._enter(self.nodes[index], now, warp)
        now, warp = outcome[:2], outcome[2:]
        return later(now, self.stay[index]) + warp

    @inline
    def _road(self, index: int) -> int:
        """The row of `shares` for the leg to a position."""
        calendar, site = self.calendar, self.network.site
        row = calendar.first_road[self.route]
        if len(calendar.roads):
            row += calendar.roads[site[self.nodes[index - 1]], site[self.nodes[index]]]
        return row

    @inline
    def _arrival(self, index: int, now: Moment) -> Moment:
        """The arrival at a position, by a leg that has no pause."""
        calendar = self.calendar
        if not calendar.is_slowed[self.route]:
            return later(now, self.travel[index])
        shares = calendar.shares[self._road(index)]
        left = fixed(self.travel[index])
        period = 0
        while not self._exceeds(fixed(calendar.period_ends[period]), now):
            period += 1
        while True:
            ends = fixed(calendar.period_ends[period])
            arrival = plus(now, scaled(left, 1 / shares[period]))
            if not self._exceeds(arrival, ends):
                return arrival
            left = minus(left, scaled(minus(ends, now), shares[period]))
            now = ends
            period += 1

    def _drive(
        self, index: int, now: Moment, driven: Moment, left: Moment, until: float
    ) -> DriveState:
        """Drive on, with the rests that fall due, until a time or until none of the leg is `left`.
        Returns the three moments as they then are."""
        calendar, zero = self.calendar, fixed(0.0)
        most = fixed(calendar.most_driving[self.route])
        row = self._road(index)
        period = 0
        while self._exceeds(left, zero):
            if not self._exceeds(most, driven):
                now = later(now, calendar.rest_length[self.route])
                driven = zero
            if not self._exceeds(fixed(until), now):
                break
            while not self._exceeds(fixed(calendar.period_ends[period]), now):
                period += 1
            share = calendar.shares[row, period]
            ends = fixed(min(calendar.period_ends[period], until))
            step = self._minimum(scaled(left, 1 / share), minus(ends, now))
            if most[0] < math.inf:
                step = self._minimum(step, minus(most, driven))
                driven = plus(driven, step)
            now = plus(now, step)
            left = minus(left, scaled(step, share))
        return now + driven + left

    def _run_with_breaks(self, now: Moment, first: int, last: int, most: float) -> TimeAndWarp:
        self.first_label = self.label_count = 0
        self._keep(now, fixed(0.0), fixed(0.0), first, math.inf)
        for index in range(1, self.count):
            begin, count = self.first_label, self.label_count
            self.first_label = _MOST_LABELS - begin
            self.label_count = 0
            for label in range(begin, begin + count):
                self._extend_label(index, label, last, most)
            if self.label_count == 0:
                return now + fixed(most + 1.0)
        return self._read(self.first_label, _NOW) + self._read(self.first_label, _WARP)

    @inline
    def _extend_label(self, index: int, label: int, last: int, most: float) -> None:
        """Make a leg with none of the pending breaks, then with the first, and so on."""
        calendar = self.calendar
        now = self._read(label, _NOW)
        warp = self._read(label, _WARP)
        driven = self._read(label, _DRIVEN)
        left = fixed(self.travel[index])
        rests = calendar.most_driving[self.route] < math.inf
        is_plain = not (rests or calendar.is_slowed[self.route])
        for taken in range(int(self.labels[label, _TAKEN]), last + 1):
            entry = calendar.first_break + taken
            if taken == last or not self._exceeds(now, self._last_start(taken)):
                there, driven_there = plus(now, left), driven
                if not is_plain:
                    progress = self._drive(index, now, driven, left, math.inf)
                    there, driven_there = progress[:2], progress[2:4]
                leaves = self._reach(index, there, warp, driven_there, taken, most)
                if rests and index < self.count - 1:
                    rested = later(there, calendar.rest_length[self.route])
                    self._reach(index, rested, warp, fixed(0.0), taken, most)
                if taken == last:
                    return
                # A break whose window is still shut when the vehicle leaves can wait a leg.
                opens = fixed(calendar.opens[calendar.window_bounds[entry]])
                if not rests and index < self.count - 1 and not self._exceeds(leaves, opens):
                    return
            outcome = self._enter(entry, now, warp)
            start, warp = outcome[:2], outcome[2:]
            resumes = later(start, calendar.length[taken])
            is_early = self._exceeds(start, now)
            if is_early or (rests and not self._exceeds(now, start)):  # a rest may be due
                until = start[0] if is_early else -math.inf
                progress = self._drive(index, now, driven, left, until)
                now = progress[:2]
                driven = progress[2:4]
                left = progress[4:]
                resumes = self._maximum(now, resumes)
            else:
                now = start
            if not self._exceeds(fixed(calendar.rest_length[self.route]), minus(resumes, now)):
                driven = fixed(0.0)
            now = resumes

    @inline
    def _last_start(self, pause: int) -> Moment:
        calendar = self.calendar
        return fixed(calendar.closes[calendar.window_bounds[calendar.first_break + pause + 1] - 1])

    def _reach(
        self, index: int, now: Moment, warp: Moment, driven: Moment, taken: int, most: float
    ) -> Moment:
        """Serve a stop, or end the route, and keep that label. Returns when the vehicle leaves, as
        if there were no time warp."""
        if index == self.count - 1:
            last = self.calendar.break_bounds[self.route, 1]
            for pause in range(taken, last):
                if self.calendar.always[pause] or self._exceeds(now, self._last_start(pause)):
                    return now
            driven = fixed(0.0)
            taken = last
        outcome = self._serve(index, now, warp)
        leaves, total = outcome[:2], outcome[2:]
        self._keep(leaves, total, driven, taken, most)
        return plus(leaves, minus(total, warp))

    @inline
    def _keep(self, now: Moment, warp: Moment, driven: Moment, taken: int, most: float) -> None:
        if warp[0] > most or self.label_count == _MOST_LABELS:
            return
        labels = self.labels
        new = self.first_label + self.label_count
        labels[new, _NOW], labels[new, _NOW + 1] = now
        labels[new, _WARP], labels[new, _WARP + 1] = warp
        labels[new, _DRIVEN], labels[new, _DRIVEN + 1] = driven
        labels[new, _TAKEN] = taken
        for label in range(self.first_label, new):
            if self._dominates(label, new):
                return
        kept = self.first_label
        for label in range(self.first_label, new + 1):
            if label == new or not self._dominates(new, label):
                for column in range(7 if kept < label else 0):
                    labels[kept, column] = labels[label, column]
                kept += 1
        self.label_count = kept - self.first_label

    @inline
    def _dominates(self, one: int, other: int) -> bool:
        labels = self.labels
        more_warp = labels[one, _WARP] - labels[other, _WARP]
        if labels[one, _TAKEN] < labels[other, _TAKEN] or more_warp > SLACK:
            return False
        return more_warp < -SLACK or not (
            self._exceeds(self._read(one, _NOW), self._read(other, _NOW))
            or self._exceeds(self._read(one, _DRIVEN), self._read(other, _DRIVEN))
        )

    @inline
    def _read(self, label: int, column: int) -> Moment:
        return self.labels[label, column], self.labels[label, column + 1]
