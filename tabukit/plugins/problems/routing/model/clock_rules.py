"""What constraints can declare about a route's clock: windows, breaks, setups and speeds.

Each is data and not code, so that one walk along a route can honor them all, and can tell how its
times depend on the departure.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

Spans: TypeAlias = tuple[tuple[float, float], ...]


def merged(spans: Iterable[Sequence[float]]) -> Spans:
    """Spans of time in rising order, with those that touch or overlap joined into one."""
    result: list[tuple[float, float]] = []
    for opens, closes in sorted((float(first), float(last)) for first, last in spans):
        if result and opens <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], closes)
        else:
            result.append((opens, closes))
    return tuple(result)


@attrs.frozen(kw_only=True)
class Break:
    """A driver's break that must start within one of its windows.

    It comes between two stops. The vehicle drives on until the first window that has not closed is
    open, and halts wherever it then is.
    """

    length: float
    """How long the break takes."""

    windows: Spans = attrs.field(converter=merged)
    """Pairs of times, within one of which the break starts. There must be at least one."""

    name: str = "break"
    """The break's id in a plan."""

    always: bool = False
    """Whether every route includes the break. If False, a route needs none if it leaves once the
    break could be over, or ends by the time that the last window closes."""


@attrs.frozen(kw_only=True)
class Rest:
    """A driver's break that is due after a certain time of driving.

    It is taken wherever the vehicle then is, or sooner on reaching a stop. A `Break` that halts the
    vehicle for as long counts as a rest, and a shorter one may run during a rest.

    With traffic or such a short break, leaving later can shorten a route by chance, as when a rest
    coincides with a jam. A schedule is then always legal, but not always the shortest.
    """

    after: float
    """The longest time of driving between two rests. It must be above 0."""

    length: float
    """How long the rest takes."""

    name: str = "rest"
    """The rest's id in a plan."""


@attrs.frozen(kw_only=True, eq=False)
class Setups:
    """Time that comes before a service, unless the vehicle's last stop was at the same location.

    A stop's window bounds the start of its setup.
    """

    times: Array
    """How long the setup at each place takes. Shape: (places,)."""

    locations: Any
    """A whole number for each place, which places at one location share. Shape: (places,)."""


@attrs.frozen(kw_only=True, eq=False)
class Speeds:
    """How fast vehicles move in each period of time, as a share of their usual speed.

    A speed changes in mid-arc when a period ends, so leaving later never means arriving sooner
    (Ichoua, Gendreau and Potvin, 2003).
    """

    starts: Array
    """When each period starts, in rising order. Before the first, the share is 1.
    Shape: (periods,)."""

    shares: Array
    """The share of the usual speed, above 0 and at most 1. Shape: (classes of road, periods)."""

    roads: Any = None
    """Each arc's class of road, as a whole number, or None if all are of class 0.
    Shape: (places, places)."""

    vehicles: Any = None
    """Whether each type of vehicle is slowed, or None if all are. Shape: (vehicle types,)."""


class ClockRules:
    """The windows, breaks, setups and speeds that the constraints of a `problem` declare, combined.

    Windows intersect, setups add up, shares of speed multiply, and a vehicle takes every break. Get
    it from `RoutingProblem.clock_rules`.
    """

    windows: dict[int, Spans]
    """By place, its windows as pairs of times in rising order. It has only the places for which a
    constraint declares any."""

    breaks: list[list[Break]]
    """For each type of vehicle, its breaks in the order in which they are taken."""

    rests: list[Rest | None]
    """For each type of vehicle, its rest, or None."""

    setups: Array
    """How long the setup at each place takes. Shape: (places,)."""

    locations: Any
    """A whole number for each place, which places at one location share. Shape: (places,)."""

    period_ends: Array
    """When each period of speed ends. The last entry is infinity. Shape: (periods,)."""

    shares: Array
    """The share of the usual speed. Shape: (vehicle types, classes of road, periods)."""

    roads: Any
    """Each arc's class of road, or None if all are of class 0. Shape: (places, places)."""

    in_force: str
    """The first clock rule that the problem has, in words such as `"breaks"`, or empty if it has
    none. A vehicle's `time_cost` or `work_cost` counts as one."""

    def __init__(self, problem: "RoutingProblem") -> None:
        constraints = problem.constraints
        self.windows = {}
        for constraint in constraints:
            for place, spans in constraint.time_windows(problem).items():
                self._intersect_windows(problem, place, merged(spans))
        declared = [
            [pause for one in constraints for pause in one.breaks(problem, vehicle_type)]
            for vehicle_type in range(len(problem.fleet))
        ]
        self.breaks = [_breaks_in_order(pauses) for pauses in declared]
        self.rests = [_only_rest(pauses) for pauses in declared]
        setups = [found for one in constraints if (found := one.setups(problem)) is not None]
        self.setups = sum((one.times for one in setups), np.zeros(len(problem.ids)))
        labels = np.column_stack([np.zeros(len(problem.ids)), *(one.locations for one in setups)])
        self.locations = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
        self.period_ends = np.array([math.inf])
        self.shares = np.ones((len(problem.fleet), 1, 1))
        self.roads = None
        for constraint in constraints:
            if (speeds := constraint.speeds(problem)) is not None:
                self._multiply_speeds(speeds)
        self.in_force = self._first_in_force(problem)
        self._refuse_unsupported_mixes(problem)

    def setup(self, origin: int, target: int) -> float:
        """The setup time at the place `target`, for a vehicle that comes from `origin`."""
        return float(self.setups[target]) * bool(self.locations[origin] != self.locations[target])

    def _intersect_windows(self, problem: "RoutingProblem", place: int, spans: Spans) -> None:
        own = self.windows.get(place, [(problem.earliest[place], problem.latest[place])])
        common = [
            (max(opens, other_opens), min(closes, other_closes))
            for opens, closes in own
            for other_opens, other_closes in spans
        ]
        self.windows[place] = merged((opens, closes) for opens, closes in common if opens <= closes)
        if not self.windows[place]:
            id = problem.ids[place]
            raise EntryError(f"the windows that are given for {id} have no time in common", stop=id)

    def _multiply_speeds(self, speeds: Speeds) -> None:
        """Combine `speeds` with the shares so far. The new periods end wherever either's do, and
        there is a new class of road for each two classes."""
        ends = np.union1d(self.period_ends, speeds.starts)
        before = self.shares[:, :, np.searchsorted(self.period_ends, ends)]
        padded = np.pad(speeds.shares, ((0, 0), (1, 0)), constant_values=1.0)
        shares = np.tile(padded[:, np.searchsorted(speeds.starts, ends)], (len(before), 1, 1))
        if speeds.vehicles is not None:
            shares[~np.asarray(speeds.vehicles)] = 1.0
        product = before[:, :, None, :] * shares[:, None, :, :]
        self.period_ends = ends
        self.shares = product.reshape(len(before), -1, len(ends))
        if speeds.roads is not None:
            self.roads = speeds.roads + (0 if self.roads is None else self.roads * len(padded))

    def _first_in_force(self, problem: "RoutingProblem") -> str:
        features = {
            "several windows for a stop": any(len(one) > 1 for one in self.windows.values()),
            "breaks": any(self.breaks) or any(self.rests),
            "setup times": self.setups.any(),
            "traffic": (self.shares < 1).any(),
            "costs of time": any(one.time_cost or one.work_cost for one in problem.fleet),
        }
        return next((name for name, present in features.items() if present), "")

    def _refuse_unsupported_mixes(self, problem: "RoutingProblem") -> None:
        has_rides = any(pair.max_ride < math.inf for pair in problem.structure.pairs)
        other = "soft windows" if problem.soft else "longest rides" if has_rides else ""
        what = self.in_force or ("lists of windows" if self.windows and problem.soft else "")
        if what and other:
            raise InputError(f"{what} cannot be combined with {other}; leave out one or the other")


def windows_at(problem: "RoutingProblem", place: int) -> Spans:
    """The spans of time within one of which service at a place must start."""
    opens, closes = problem.hard_windows
    return problem.clock_rules.windows.get(place, ((float(opens[place]), float(closes[place])),))


def _breaks_in_order(declared: list[Break | Rest]) -> list[Break]:
    breaks = (pause for pause in declared if isinstance(pause, Break))
    return sorted(breaks, key=lambda pause: pause.windows[0])


def _only_rest(declared: list[Break | Rest]) -> Rest | None:
    rests = [one for one in declared if isinstance(one, Rest)]
    if len(rests) > 1:
        raise InputError("a vehicle has two limits on driving without a break; keep the stricter")
    return rests[0] if rests else None
