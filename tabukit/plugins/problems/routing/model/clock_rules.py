"""What constraints can change about a route's clock: windows, breaks, setups and speeds.

Each is declared as data, so that one pass can honor them all and knows where times bend.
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
    """Spans of time in order, with those that touch made one."""
    result: list[tuple[float, float]] = []
    for opens, closes in sorted((float(first), float(last)) for first, last in spans):
        if result and opens <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], closes)
        else:
            result.append((opens, closes))
    return tuple(result)


@attrs.frozen(kw_only=True)
class Break:
    """A break that starts within one of its windows. It comes between two stops: the vehicle
    drives on until the first window that has not closed is open, and halts wherever it then is.

    Unless it is `always` taken, a route needs none if it leaves once the break could be over, or
    ends by the time that its last window closes."""

    length: float  # how long it takes
    windows: Spans = attrs.field(converter=merged)  # when it may start; at least one
    name: str = "break"  # its id in a plan
    always: bool = False  # if False, a driver may have it before the route or after it instead


@attrs.frozen(kw_only=True)
class Rest:
    """A break that is due after so much driving. It is taken wherever the vehicle then is, or
    sooner on reaching a stop. A `Break` that halts the vehicle as long counts as one, and
    a shorter one may run during a rest.

    With traffic or such a short break, leaving later or driving more can pay by luck, as when a
    rest falls into a jam. A schedule is then legal, but now and then not the shortest."""

    after: float  # the most driving between two rests, above 0
    length: float  # how long it takes
    name: str = "rest"  # its id in a plan


@attrs.frozen(kw_only=True, eq=False)
class Setups:
    """Time that comes before a service, unless the vehicle's last stop was at the same location.
    A window bounds the start of the setup."""

    times: Array  # by place
    locations: Any  # by place, a whole number that places at one location share


@attrs.frozen(kw_only=True, eq=False)
class Speeds:
    """Shares of the usual speed, by period. A speed changes in mid-arc when a period ends, so
    leaving later never means arriving sooner (Ichoua, Gendreau and Potvin, 2003)."""

    starts: Array  # when each period starts, rising; before the first, the share is 1
    shares: Array  # by class of road and period, above 0 and at most 1
    roads: Any = None  # by origin and target, the class of road; None if all are of class 0
    vehicles: Any = None  # by position in the fleet, whether it is slowed; None if all are


class ClockRules:
    """All of that for one problem, combined: windows intersect, setups add up, shares of speed
    multiply, and a vehicle takes every break."""

    def __init__(self, problem: "RoutingProblem") -> None:
        constraints = problem.constraints
        kinds = range(len(problem.fleet))
        self.windows: dict[int, Spans] = {}  # by place, where a constraint declares any
        for constraint in constraints:
            for place, spans in constraint.time_windows(problem).items():
                self._narrow(problem, place, merged(spans))
        declared = [[b for one in constraints for b in one.breaks(problem, k)] for k in kinds]
        # By position in the fleet, in the order that they are taken.
        self.breaks: list[list[Break]] = [
            sorted((b for b in own if isinstance(b, Break)), key=lambda one: one.windows[0])
            for own in declared
        ]
        self.rests: list[Rest | None] = [_one_rest(own) for own in declared]  # likewise
        setups = [found for one in constraints if (found := one.setups(problem)) is not None]
        self.setups: Array = sum((one.times for one in setups), np.zeros(len(problem.ids)))
        labels = np.column_stack([np.zeros(len(problem.ids)), *(one.locations for one in setups)])
        # By place, a number that the places at one location share.
        self.locations = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
        self.period_ends: Array = np.array([math.inf])  # of the periods of speed
        self.shares: Array = np.ones((len(kinds), 1, 1))  # by vehicle, class of road and period
        self.roads: Any = None  # by origin and target, the class; None if there is one
        for constraint in constraints:
            if (speeds := constraint.speeds(problem)) is not None:
                self._slow(speeds)
        self.in_force = self._describe(problem)  # the first of them, in words; empty for none
        self._refuse_what_does_not_combine(problem)

    def setup(self, origin: int, target: int) -> float:
        """The setup time at a place, for a vehicle that comes from another."""
        return float(self.setups[target]) * bool(self.locations[origin] != self.locations[target])

    def _narrow(self, problem: "RoutingProblem", place: int, spans: Spans) -> None:
        own = self.windows.get(place, [(problem.earliest[place], problem.latest[place])])
        common = [(max(a[0], b[0]), min(a[1], b[1])) for a in own for b in spans]
        self.windows[place] = merged(one for one in common if one[0] <= one[1])
        if not self.windows[place]:
            id = problem.ids[place]
            raise EntryError(f"the windows that are given for {id} have no time in common", stop=id)

    def _slow(self, speeds: Speeds) -> None:
        ends = np.union1d(self.period_ends, speeds.starts)
        before = self.shares[:, :, np.searchsorted(self.period_ends, ends)]
        padded = np.pad(speeds.shares, ((0, 0), (1, 0)), constant_values=1.0)
        shares = np.tile(padded[:, np.searchsorted(speeds.starts, ends)], (len(before), 1, 1))
        if speeds.vehicles is not None:
            shares[~np.asarray(speeds.vehicles)] = 1.0
        product = before[:, :, None, :] * shares[:, None, :, :]
        self.period_ends, self.shares = ends, product.reshape(len(before), -1, len(ends))
        if speeds.roads is not None:
            self.roads = speeds.roads + (0 if self.roads is None else self.roads * len(padded))

    def _describe(self, problem: "RoutingProblem") -> str:
        features = {
            "several windows for a stop": any(len(one) > 1 for one in self.windows.values()),
            "breaks": any(self.breaks) or any(self.rests),
            "setup times": self.setups.any(),
            "traffic": (self.shares < 1).any(),
            "costs of time": any(one.time_cost or one.work_cost for one in problem.fleet),
        }
        return next((name for name, present in features.items() if present), "")

    def _refuse_what_does_not_combine(self, problem: "RoutingProblem") -> None:
        has_rides = any(pair.max_ride < math.inf for pair in problem.structure.pairs)
        other = "soft windows" if problem.soft else "longest rides" if has_rides else ""
        what = self.in_force or ("lists of windows" if self.windows and problem.soft else "")
        if what and other:
            raise InputError(f"{what} cannot be combined with {other}; leave out one or the other")


def _one_rest(declared: list[Break | Rest]) -> Rest | None:
    rests = [one for one in declared if isinstance(one, Rest)]
    if len(rests) > 1:
        raise InputError("a vehicle has two limits on driving without a break; keep the stricter")
    return rests[0] if rests else None
