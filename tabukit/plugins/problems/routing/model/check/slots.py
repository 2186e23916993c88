"""The slots of a plan: where one more customer could go, and how late that would make a route."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.clock_rules import Spans, windows_at
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_NO_ARC = 1e20  # the time of a missing arc; it is finite, so that differences are not NaN
_LATENESS_WEIGHT = 10  # in a slot's score, where the time of the detour has a weight of 1


class _Slot(NamedTuple):
    """A position in a route, between two of its places."""

    route: int  # an index into `Slots.routes`
    position: int  # how many stops come before it
    before: int  # the place before it
    after: int  # the place after it
    drives_on: bool  # False at the end of a route that does not return
    direct: float  # the travel time from `before` to `after`, which a detour replaces
    leaves: float  # the soonest that the vehicle leaves `before`
    due: float  # the latest that it may reach `after`, if it has no setup there
    due_with_setup: float
    slowness: float  # the vehicle's factor on travel times


class Slots:
    """Every slot of a plan's routes, and of an empty route for each type of vehicle that is left.

    The times leave out breaks, traffic and release times, which can only delay a vehicle. So a slot
    that is late here is certainly late. A route's `number` is its index in `routes`.
    """

    def __init__(
        self, problem: "RoutingProblem", routes: Sequence[Route], places: Sequence[int]
    ) -> None:
        """`places` are the customers that will be asked about."""
        used = Counter((route.vehicle_type, route.day) for route in routes)
        days = range(1, problem.days + 1) if problem.periodic else [None]
        spare = [
            Route((), vehicle.depot, day, vehicle_type)
            for day in days
            for vehicle_type, vehicle in enumerate(problem.fleet)
            if used[vehicle_type, day] < vehicle.available
        ]
        self.problem = problem
        self.routes = [*routes, *spare]
        self._servable = {
            (vehicle_type, place)
            for vehicle_type in {route.vehicle_type or 0 for route in self.routes}
            for place in places
            if problem.may_serve(vehicle_type, place)
        }
        slots = [slot for number in range(len(self.routes)) for slot in self._slots(number)]
        table = np.array(slots, float).reshape(-1, len(_Slot._fields))
        # Each of these arrays holds one field of `_Slot`, by slot.
        column = dict(zip(_Slot._fields, table.T))
        self.numbers = column["route"].astype(int)
        self.positions = column["position"].astype(int)
        self._before = column["before"].astype(int)
        self._after = column["after"].astype(int)
        self._drives_on = column["drives_on"]
        self._direct = column["direct"]
        self._leaves = column["leaves"]
        self._due = column["due"]
        self._due_with_setup = column["due_with_setup"]
        self._slowness = column["slowness"]
        # The slots of route r are those from entry r up to entry r + 1.
        self.first_slots = np.searchsorted(self.numbers, range(len(self.routes) + 1))
        locked = np.array(
            [problem.locks.locked_count(route.vehicle_type or 0) for route in self.routes], int
        )
        self._is_locked = self.positions < locked[self.numbers]
        self._by_profile = defaultdict(list)
        for slot, number in enumerate(self.numbers.tolist()):
            self._by_profile[self.routes[number].vehicle(problem).profile].append(slot)

    def _slots(self, number: int) -> Iterator[_Slot]:
        """The slots of one route, from a pass forward for times and one backward for deadlines."""
        problem, rules = self.problem, self.problem.clock_rules
        route = self.routes[number]
        vehicle = route.vehicle(problem)
        start, end = problem.ends(vehicle)
        opens, closes = problem.shift(vehicle)
        stops = route.places(problem)
        travel = problem.travel(vehicle)
        arcs = list(pairwise([start, *stops, end]))
        legs = [min(travel.duration(*arc), _NO_ARC) for arc in arcs]
        legs[-1] *= vehicle.returns
        leaves = [opens + float(problem.service[start])]
        for (before, place), leg in zip(arcs[:-1], legs):
            begins = _first_start(windows_at(problem, place), leaves[-1] + leg)
            work = rules.setup(before, place) + problem.structure.service(problem, place)
            leaves.append(begins + work)
        deadlines = [(closes, closes)]
        due = closes
        for (before, place), leg in zip(arcs[-2::-1], legs[::-1]):
            begins = due - leg - problem.structure.service(problem, place)
            windows = windows_at(problem, place)
            with_setup = _last_start(windows, begins - float(rules.setups[place]))
            deadlines.append((_last_start(windows, begins), with_setup))
            due = _last_start(windows, begins - rules.setup(before, place))
        deadlines.reverse()
        for position, (before, after) in enumerate(arcs):
            due, due_with_setup = deadlines[position]
            yield _Slot(
                route=number,
                position=position,
                before=before,
                after=after,
                drives_on=vehicle.returns or position < len(stops),
                direct=legs[position] * bool(stops),
                leaves=leaves[position],
                due=due,
                due_with_setup=due_with_setup,
                slowness=1 / vehicle.speed_factor,
            )

    def may_serve(self, number: int, place: int) -> bool:
        """False if a constraint is sure that the route's vehicle could never serve the customer."""
        return (self.routes[number].vehicle_type or 0, place) in self._servable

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
        windows = windows_at(problem, place)
        start = np.full(len(arrival), windows[-1][1])
        for opens, closes in reversed(windows):
            start = np.where(arrival <= closes + TOLERANCE, np.maximum(arrival, opens), start)
        elsewhere = rules.locations != rules.locations[place]
        done = start + rules.setups[place] * elsewhere[self._before] + problem.service[place]
        deadline = np.where(elsewhere[self._after], self._due_with_setup, self._due)
        late = np.maximum(arrival - start, 0) + np.maximum(done + onward - deadline, 0)
        late[late <= 4 * TOLERANCE] = 0
        late[self._is_locked] = _NO_ARC
        return late, _LATENESS_WEIGHT * late + there + onward - self._direct

    def name(self, number: int) -> str:
        """How a message names a route."""
        return f"route {number + 1}" if self.routes[number].stops else "an unused vehicle"


def _first_start(windows: Spans, arrival: float) -> float:
    """The first start within some windows from an arrival on, or the last start if it is late."""
    starts = (max(arrival, opens) for opens, closes in windows if arrival <= closes + TOLERANCE)
    return next(starts, windows[-1][1])


def _last_start(windows: Spans, time: float) -> float:
    """The latest start within some windows that is no later than a time; else the first start."""
    starts = (min(time, closes) for opens, closes in reversed(windows) if opens <= time + TOLERANCE)
    return next(starts, windows[0][0])
