"""A route's schedule under clock rules, for the check. The search has its own in `timing/`.

A time is held as a complex number. Its real part is the time, and its imaginary part is how fast
that time grows when the departure is delayed. Every comparison notes how much later the vehicle
could leave before its answer changes. Up to there all times are linear in the departure, so one
walk along the route covers that whole range of departures.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.clock_rules import Break, Spans, windows_at

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_SLACK = TOLERANCE / 10  # times that are closer than this count as equal


@attrs.frozen
class Pause:
    """A break or a rest, as a route takes it."""

    name: str
    after: int  # how many of the route's stops come before it
    start: float
    length: float
    deadline: float = math.inf  # the latest start that is allowed


class StopTimes(NamedTuple):
    """The times at a stop, or at the end of the route."""

    arrival: float
    start: float
    deadline: float


class _Branch(NamedTuple):
    """One choice of where to take the breaks so far, and the state that it has led to."""

    now: complex
    late: complex = 0j  # summed over the stops and the breaks
    driven: complex = 0j  # since the last rest
    taken: int = 0  # how many of the vehicle's breaks are behind it
    log: tuple[StopTimes | Pause, ...] = ()


class ClockWalk:
    """Walks along one route under the problem's clock rules.

    `stops` are the route's places, and `held` has a time for each before which its service does not
    start.
    """

    def __init__(
        self,
        problem: "RoutingProblem",
        vehicle_type: int,
        stops: Sequence[int],
        held: Sequence[float],
    ) -> None:
        self.problem = problem
        self.rules = problem.clock_rules
        self.vehicle_type = vehicle_type
        self.vehicle = problem.fleet[vehicle_type]
        self.stops = stops
        self.held = held
        self.breaks = self.rules.breaks[vehicle_type]
        self.rest = self.rules.rests[vehicle_type]
        self.travel = problem.travel(self.vehicle)
        self.period_ends = self.rules.period_ends.tolist()
        # How much later the last walk could have left before any of its comparisons would change.
        self.linear_for = math.inf
        self.position = 0  # how many stops the walk has behind it

    def shortest(self, opens: float) -> tuple[float, list[StopTimes], list[Pause]]:
        """The first departure from `opens` on that gives the least lateness and then the least
        duration. It is returned with the times at the stops and with the pauses."""
        found = [self._best_departure(opens, 0)]
        for skipped, pause in enumerate(self.breaks, 1):  # a late start lets breaks come before it
            if pause.always:
                break
            opens = max(opens, pause.windows[0][0] + pause.length)
            found.append(self._best_departure(opens, skipped))
        # Rounding keeps noise from deciding between equals.
        _, _, departure, skipped = min(found, key=lambda one: (round(one[0], 6), round(one[1], 6)))
        log = self._walk(departure, skipped).log
        stop_times = [one for one in log if isinstance(one, StopTimes)]
        return departure, stop_times, [one for one in log if isinstance(one, Pause)]

    def _best_departure(self, departure: float, skipped: int) -> tuple[float, float, float, int]:
        """Search the departures from this one on, with the first `skipped` breaks taken before it.

        Returns the lateness, the least duration, the departure that gives it, and `skipped`.
        """
        branch = self._walk(departure, skipped)
        late = branch.late.real
        least = branch.now.real - departure
        best = departure
        while branch.late.real <= late + _SLACK and branch.late.imag < _SLACK:
            for delay in (0.0, self.linear_for) if self.linear_for < math.inf else (0.0,):
                duration = branch.now.real + branch.now.imag * delay - departure - delay
                if duration < least - _SLACK:
                    least = duration
                    best = departure + delay
            if self.linear_for == math.inf:
                break
            departure += self.linear_for + max(TOLERANCE, 4 * math.ulp(departure))
            branch = self._walk(departure, skipped)
        return late, least, best, skipped

    def _walk(self, departure: float, skipped: int) -> _Branch:
        """The best branch at the end of the route, for one departure. It also sets `linear_for`."""
        problem = self.problem
        self.linear_for = math.inf
        here, end = problem.ends(self.vehicle)
        branches = [_Branch(complex(departure + problem.service[here], 1), taken=skipped)]
        for position, place in enumerate(self.stops):
            self.position = position
            arrived = [one for branch in branches for one in self._travel_leg(branch, here, place)]
            branches = self._undominated([self._serve(*one, here, place) for one in arrived])
            here = place
        self.position = len(self.stops)
        _, closes = problem.shift(self.vehicle)
        end = end if self.vehicle.returns else here
        finished = []
        for branch in branches:
            for done, arrival in self._travel_leg(branch, here, end):
                if all(self._can_come_after(one, done.now) for one in self.breaks[done.taken :]):
                    late = done.late + self._max(done.now - closes, 0j)
                    log = (*done.log, StopTimes(arrival, done.now.real, closes))
                    finished.append(_Branch(done.now, late, log=log))
        return self._undominated(finished)[0]

    def _can_come_after(self, pause: Break, end: complex) -> bool:
        """Whether a break may be left until after a route that finishes at `end`."""
        return not pause.always and not self._exceeds(end, pause.windows[-1][1])

    def _travel_leg(
        self, branch: _Branch, origin: int, target: int
    ) -> Iterator[tuple[_Branch, float]]:
        """A branch for each choice of pauses on a leg, with the time of arrival."""
        roads = self.rules.roads
        shares = self.rules.shares[
            self.vehicle_type, 0 if roads is None else roads[origin, target]
        ].tolist()
        left = complex(self.travel.duration(origin, target))
        arrival = None
        while True:
            pending = self.breaks[branch.taken :]
            if not (pending and self._exceeds(branch.now, pending[0].windows[-1][1])):
                there = self._drive(branch, left, shares, math.inf)[0]
                reached = there.now.real if arrival is None else arrival
                yield there, reached
                if self.rest and self.position < len(self.stops):
                    yield self._rested(there), reached
            if not pending:
                return
            opens, closes = self._window(pending[0].windows, branch.now)
            start = self._max(branch.now, complex(opens))
            branch, left = self._drive(branch, left, shares, opens)
            if arrival is None and left.real <= _SLACK:
                arrival = branch.now.real
            branch = self._after_break(branch, pending[0], start, closes)

    def _after_break(self, branch: _Branch, pause: Break, start: complex, closes: float) -> _Branch:
        resumes = self._max(branch.now, start + pause.length)
        is_rested = self.rest and not self._exceeds(self.rest.length, resumes - branch.now)
        return _Branch(
            resumes,
            branch.late + self._max(start - closes, 0j),
            0j if is_rested else branch.driven,
            branch.taken + 1,
            (*branch.log, Pause(pause.name, self.position, start.real, pause.length, closes)),
        )

    def _rested(self, branch: _Branch) -> _Branch:
        assert self.rest
        pause = Pause(self.rest.name, self.position, branch.now.real, self.rest.length)
        return branch._replace(now=branch.now + pause.length, driven=0j, log=(*branch.log, pause))

    def _drive(
        self, branch: _Branch, left: complex, shares: list[float], until: float
    ) -> tuple[_Branch, complex]:
        """Drive until a time, or to the end of the leg. Returns the branch and what is still `left`
        of the leg, as a time at the usual speed."""
        while self._exceeds(left, 0):
            if self.rest and not self._exceeds(self.rest.after, branch.driven):
                branch = self._rested(branch)
            if not self._exceeds(until, branch.now):
                break
            periods = zip(self.period_ends, shares)
            ends, share = next(one for one in periods if self._exceeds(one[0], branch.now))
            step = self._min(left / share, min(ends, until) - branch.now)
            if self.rest:
                step = self._min(step, self.rest.after - branch.driven)
            driven = branch.driven + step if self.rest else 0j
            branch = _Branch(branch.now + step, branch.late, driven, branch.taken, branch.log)
            left -= step * share
        return branch, left

    def _serve(self, branch: _Branch, arrival: float, origin: int, place: int) -> _Branch:
        problem = self.problem
        ready = self._max(branch.now, complex(self.held[self.position]))
        opens, closes = self._window(windows_at(problem, place), ready)
        start = self._max(ready, complex(opens))
        return branch._replace(
            now=start + self.rules.setup(origin, place) + problem.structure.service(problem, place),
            late=branch.late + self._max(start - closes, 0j),
            log=(*branch.log, StopTimes(arrival, start.real, closes)),
        )

    def _window(self, windows: Spans, now: complex) -> tuple[float, float]:
        """The first window that has not closed by `now`, or else the last."""
        return next((one for one in windows if not self._exceeds(now, one[1])), windows[-1])

    def _undominated(self, branches: list[_Branch]) -> list[_Branch]:
        kept: list[_Branch] = []
        for branch in branches:
            if not any(self._dominates(other, branch) for other in kept):
                kept = [other for other in kept if not self._dominates(branch, other)] + [branch]
        return kept

    def _dominates(self, one: _Branch, other: _Branch) -> bool:
        if one.taken < other.taken or one.late.real > other.late.real + _SLACK:
            return False
        return one.late.real < other.late.real - _SLACK or not (
            self._exceeds(one.now, other.now) or self._exceeds(one.driven, other.driven)
        )

    def _exceeds(self, one: Any, other: Any) -> bool:
        """Whether one time is after another. It lowers `linear_for` to the delay of the departure
        at which the answer would change."""
        gap = one - other
        is_over = bool(gap.real > _SLACK)
        if (-gap.imag if is_over else gap.imag) > 1e-9:
            self.linear_for = min(self.linear_for, max(0.0, -gap.real / gap.imag))
        return is_over

    def _max(self, one: complex, other: complex) -> complex:
        return one if self._exceeds(one, other) else other

    def _min(self, one: complex, other: complex) -> complex:
        return other if self._exceeds(one, other) else one
