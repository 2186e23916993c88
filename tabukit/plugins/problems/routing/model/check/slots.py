"""The places in a plan where one more customer could go, and how late each would make it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.clock_rules import Spans
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_NO_ARC = 1e20  # the time of a missing arc, which sums can hold
_LATENESS_WEIGHT = 10  # against the time of a detour


class Openings:
    """The routes of a plan, and an empty one for each type of vehicle that is left. A slot is a
    position in one of them. Its times leave out breaks, traffic and release times, which can only
    delay a vehicle, so a slot that is late here is late for certain."""

    def __init__(
        self, problem: "RoutingProblem", routes: Sequence[Route], places: Sequence[int]
    ) -> None:
        """`places` are the customers that will be asked about."""
        used = Counter((route.vehicle_type, route.day) for route in routes)
        days = range(1, problem.days + 1) if problem.periodic else [None]
        spare = [
            Route((), vehicle.depot, day, kind)
            for day in days
            for kind, vehicle in enumerate(problem.fleet)
            if used[kind, day] < vehicle.available
        ]
        self.problem = problem
        self.routes = [*routes, *spare]
        kinds = {route.vehicle_type or 0 for route in self.routes}
        self._able = {(k, p) for k in kinds for p in places if problem.may_serve(k, p)}
        rows = [(n, *row) for n, route in enumerate(self.routes) for row in self._slots(route)]
        table = np.array(rows, float).reshape(-1, 10).T
        # By slot: its route, its position there, and the places before and after it.
        self.numbers, self.positions, self._before, self._after = table[:4].astype(int)
        self._drives_on, self._direct, self._leaves, *self._deadlines = table[4:9]
        self._slowness = table[9]
        self.first_slots = np.searchsorted(self.numbers, range(len(self.routes) + 1))
        locked = np.array(
            [problem.locks.locked_count(one.vehicle_type or 0) for one in self.routes], int
        )
        self._is_past = self.positions < locked[self.numbers]
        self._by_profile = defaultdict(list)
        for slot, number in enumerate(self.numbers.tolist()):
            self._by_profile[self.routes[number].vehicle(problem).profile].append(slot)

    def _windows(self, place: int) -> Spans:
        opens, closes = self.problem.hard_windows
        own = ((float(opens[place]), float(closes[place])),)
        return self.problem.clock_rules.windows.get(place, own)

    def _slots(self, route: Route) -> Iterator[tuple[float, ...]]:
        """For each: where it is, whether the vehicle drives on from it, the leg that it splits,
        the soonest that the vehicle leaves the place before it, and the latest that it may reach
        the place after it, without a setup there and with one."""
        problem, rules, vehicle = (
            self.problem,
            self.problem.clock_rules,
            route.vehicle(self.problem),
        )
        (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
        stops = route.places(problem)
        travel = problem.travel(vehicle)
        arcs = list(pairwise([start, *stops, end]))
        legs = [min(travel.duration(*arc), _NO_ARC) for arc in arcs]
        legs[-1] *= vehicle.returns
        leaves = [opens + float(problem.service[start])]
        for (before, place), leg in zip(arcs[:-1], legs):
            now = leaves[-1] + leg
            windows = self._windows(place)
            now = next((max(now, a) for a, b in windows if now <= b + TOLERANCE), windows[-1][1])
            work = rules.setup(before, place) + problem.structure.service(problem, place)
            leaves.append(now + work)
        deadlines, due = [(closes, closes)], closes
        for (before, place), leg in zip(arcs[-2::-1], legs[::-1]):
            begins = due - leg - problem.structure.service(problem, place)
            setups = 0.0, float(rules.setups[place]), rules.setup(before, place)
            bare, full, due = (_last_start(self._windows(place), begins - one) for one in setups)
            deadlines.append((bare, full))
        for at, (arc, leg, time, limits) in enumerate(zip(arcs, legs, leaves, deadlines[::-1])):
            drives_on = vehicle.returns or at < len(stops)
            yield at, *arc, drives_on, leg * bool(stops), time, *limits, 1 / vehicle.speed_factor

    def may_serve(self, number: int, place: int) -> bool:
        return (self.routes[number].vehicle_type or 0, place) in self._able

    def rate(self, place: int) -> tuple[Array, Array]:
        """By slot: the least lateness with a customer there, and a score that adds the detour."""
        problem, rules = self.problem, self.problem.clock_rules
        there, onward = np.zeros((2, len(self.numbers)))
        for slots in self._by_profile.values():
            vehicle = self.routes[self.numbers[slots[0]]].vehicle(problem)
            table = problem.travel(attrs.evolve(vehicle, speed_factor=1)).duration_table
            there[slots] = table(self._before[slots], [place])[:, 0]
            onward[slots] = table([place], self._after[slots])[0]
        there = np.minimum(there, _NO_ARC) * self._slowness
        onward = np.minimum(onward, _NO_ARC) * self._slowness * self._drives_on
        arrival = self._leaves + there
        windows = self._windows(place)
        start = np.full(len(arrival), windows[-1][1])
        for opens, closes in reversed(windows):
            start = np.where(arrival <= closes + TOLERANCE, np.maximum(arrival, opens), start)
        elsewhere = rules.locations != rules.locations[place]
        done = start + rules.setups[place] * elsewhere[self._before] + problem.service[place]
        deadline = np.where(elsewhere[self._after], self._deadlines[1], self._deadlines[0])
        late = np.maximum(arrival - start, 0) + np.maximum(done + onward - deadline, 0)
        late[late <= 4 * TOLERANCE] = 0
        late[self._is_past] = _NO_ARC
        return late, _LATENESS_WEIGHT * late + there + onward - self._direct

    def name(self, number: int) -> str:
        return f"route {number + 1}" if self.routes[number].stops else "an unused vehicle"


def _last_start(windows: Spans, time: float) -> float:
    """The latest start within some windows that is no later than a time; else the first start."""
    starts = (min(time, closes) for opens, closes in reversed(windows) if opens <= time + TOLERANCE)
    return next(starts, windows[0][0])
