"""A route's schedule under clock rules, for the check. The search has its own in `timing/`.

A time is held as a complex number. Its real part is the time, and its imaginary part how fast
that grows with the departure. Every comparison notes how much later the vehicle could leave before
its answer changes. Up to there all times are linear, so one walk settles that whole range.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.clock_rules import Break, Spans

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_SLACK = TOLERANCE / 10


@attrs.frozen
class Pause:
    """A break or a rest, as a route takes it."""

    name: str
    after: int  # how many of the route's stops come before it
    start: float
    length: float
    deadline: float = math.inf  # the latest start that is allowed


class Call(NamedTuple):
    """The times at a stop, or at the end of the route."""

    arrival: float
    start: float
    deadline: float


class _Way(NamedTuple):
    """One choice of where to take the breaks so far, and where that has led."""

    now: complex
    late: complex = 0j  # summed over the stops and the breaks
    driven: complex = 0j  # since the last rest
    taken: int = 0  # breaks
    log: tuple[Call | Pause, ...] = ()


class Day:
    """The route of a vehicle, by its position in the fleet, through some places. `held` has a time
    for each stop before which its service does not start."""

    def __init__(
        self, problem: "RoutingProblem", kind: int, stops: Sequence[int], held: Sequence[float]
    ) -> None:
        self.problem, self.rules, self.kind = problem, problem.clock_rules, kind
        self.vehicle = problem.fleet[kind]
        self.stops = stops
        self.held = held
        self.breaks = self.rules.breaks[kind]
        self.rest = self.rules.rests[kind]
        self.travel = problem.travel(self.vehicle)
        self.period_ends = self.rules.period_ends.tolist()
        self.room = math.inf  # how much later the last walk could have left, and gone the same way
        self.position = 0  # how many stops the walk has behind it

    def shortest(self, opens: float) -> tuple[float, list[Call], list[Pause]]:
        """The first departure from `opens` on that gives the least lateness and then the least
        duration, with the calls and the pauses that follow from it."""
        found = [self._best_departure(opens, 0)]
        for skipped, pause in enumerate(self.breaks, 1):  # a late start lets breaks come before it
            if pause.always:
                break
            opens = max(opens, pause.windows[0][0] + pause.length)
            found.append(self._best_departure(opens, skipped))
        *_, departure, skipped = min(found, key=lambda one: (_rough(one[0]), _rough(one[1])))
        log = self._walk(departure, skipped).log
        calls = [one for one in log if isinstance(one, Call)]
        return departure, calls, [one for one in log if isinstance(one, Pause)]

    def _best_departure(self, departure: float, skipped: int) -> tuple[float, float, float, int]:
        way = self._walk(departure, skipped)
        late = way.late.real
        least = way.now.real - departure
        best = departure
        while way.late.real <= late + _SLACK and way.late.imag < _SLACK:
            for delay in (0.0, self.room) if self.room < math.inf else (0.0,):
                duration = way.now.real + way.now.imag * delay - departure - delay
                if duration < least - _SLACK:
                    least, best = duration, departure + delay
            if self.room == math.inf:
                break
            departure += self.room + max(TOLERANCE, 4 * math.ulp(departure))
            way = self._walk(departure, skipped)
        return late, least, best, skipped

    def _walk(self, departure: float, skipped: int) -> _Way:
        problem = self.problem
        self.room = math.inf
        here, end = problem.ends(self.vehicle)
        ways = [_Way(complex(departure + problem.service[here], 1), taken=skipped)]
        for position, place in enumerate(self.stops):
            self.position = position
            arrived = [one for way in ways for one in self._cover(way, here, place)]
            ways = self._undominated([self._serve(*one, here, place) for one in arrived])
            here = place
        self.position, closes = len(self.stops), problem.shift(self.vehicle)[1]
        finished = []
        for way in ways:
            for done, arrival in self._cover(way, here, end if self.vehicle.returns else here):
                if all(self._can_follow(one, done.now) for one in self.breaks[done.taken :]):
                    late = done.late + self._most(done.now - closes, 0j)
                    log = (*done.log, Call(arrival, done.now.real, closes))
                    finished.append(_Way(done.now, late, log=log))
        return self._undominated(finished)[0]

    def _can_follow(self, pause: Break, end: complex) -> bool:
        return not pause.always and not self._exceeds(end, pause.windows[-1][1])

    def _cover(self, way: _Way, origin: int, target: int) -> Iterator[tuple[_Way, float]]:
        """Each way to make a leg, with the time at which the vehicle gets there."""
        roads = self.rules.roads
        shares = self.rules.shares[
            self.kind, 0 if roads is None else roads[origin, target]
        ].tolist()
        left = complex(self.travel.duration(origin, target))
        arrival = None
        while True:
            pending = self.breaks[way.taken :]
            if not (pending and self._exceeds(way.now, pending[0].windows[-1][1])):
                there = self._drive(way, left, shares, math.inf)[0]
                reached = there.now.real if arrival is None else arrival
                yield there, reached
                if self.rest and self.position < len(self.stops):
                    yield self._rested(there), reached
            if not pending:
                return
            opens, closes = self._window(pending[0].windows, way.now)
            start = self._most(way.now, complex(opens))
            way, left = self._drive(way, left, shares, opens)
            if arrival is None and left.real <= _SLACK:
                arrival = way.now.real
            way = self._after_break(way, pending[0], start, closes)

    def _after_break(self, way: _Way, pause: Break, start: complex, closes: float) -> _Way:
        resumes = self._most(way.now, start + pause.length)
        is_rested = self.rest and not self._exceeds(self.rest.length, resumes - way.now)
        return _Way(
            resumes,
            way.late + self._most(start - closes, 0j),
            0j if is_rested else way.driven,
            way.taken + 1,
            (*way.log, Pause(pause.name, self.position, start.real, pause.length, closes)),
        )

    def _rested(self, way: _Way) -> _Way:
        assert self.rest
        pause = Pause(self.rest.name, self.position, way.now.real, self.rest.length)
        return way._replace(now=way.now + pause.length, driven=0j, log=(*way.log, pause))

    def _drive(
        self, way: _Way, left: complex, shares: list[float], until: float
    ) -> tuple[_Way, complex]:
        """Drive until a time, or until none of the leg is `left` at the usual speed."""
        while self._exceeds(left, 0):
            if self.rest and not self._exceeds(self.rest.after, way.driven):
                way = self._rested(way)
            if not self._exceeds(until, way.now):
                break
            periods = zip(self.period_ends, shares)
            ends, share = next(one for one in periods if self._exceeds(one[0], way.now))
            step = self._least(left / share, min(ends, until) - way.now)
            if self.rest:
                step = self._least(step, self.rest.after - way.driven)
            way = _Way(way.now + step, way.late, way.driven + step if self.rest else 0j, *way[3:])
            left -= step * share
        return way, left

    def _serve(self, way: _Way, arrival: float, origin: int, place: int) -> _Way:
        problem = self.problem
        own = ((float(problem.hard_windows[0][place]), float(problem.hard_windows[1][place])),)
        ready = self._most(way.now, complex(self.held[self.position]))
        opens, closes = self._window(self.rules.windows.get(place, own), ready)
        start = self._most(ready, complex(opens))
        return way._replace(
            now=start + self.rules.setup(origin, place) + problem.structure.service(problem, place),
            late=way.late + self._most(start - closes, 0j),
            log=(*way.log, Call(arrival, start.real, closes)),
        )

    def _window(self, windows: Spans, now: complex) -> tuple[float, float]:
        """The first that has not closed, or else the last."""
        return next((one for one in windows if not self._exceeds(now, one[1])), windows[-1])

    def _undominated(self, ways: list[_Way]) -> list[_Way]:
        kept: list[_Way] = []
        for way in ways:
            if not any(self._dominates(other, way) for other in kept):
                kept = [other for other in kept if not self._dominates(way, other)] + [way]
        return kept

    def _dominates(self, one: _Way, other: _Way) -> bool:
        if one.taken < other.taken or one.late.real > other.late.real + _SLACK:
            return False
        return one.late.real < other.late.real - _SLACK or not (
            self._exceeds(one.now, other.now) or self._exceeds(one.driven, other.driven)
        )

    def _exceeds(self, one: Any, other: Any) -> bool:
        gap = one - other
        is_over = bool(gap.real > _SLACK)
        if (-gap.imag if is_over else gap.imag) > 1e-9:
            self.room = min(self.room, max(0.0, -gap.real / gap.imag))
        return is_over

    def _most(self, one: complex, other: complex) -> complex:
        return one if self._exceeds(one, other) else other

    def _least(self, one: complex, other: complex) -> complex:
        return other if self._exceeds(one, other) else one


def _rough(amount: float) -> float:
    return round(amount, 6)
