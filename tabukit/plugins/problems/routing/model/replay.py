"""Writes what the locked vehicles have done into a problem's windows, service times and breaks.

Each stop that is done gets a window of one instant, so no schedule can move it. What matters for
the rest of the day is when a vehicle leaves the last such stop. If it has been quicker than the
problem's times allow, its services are shortened, and if that is not enough its day starts sooner.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.check import schedule
from tabukit.plugins.problems.routing.model.check.schedule import Schedule
from tabukit.plugins.problems.routing.model.clock_rules import Break
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.locks import Lock, vehicle_name

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def replay(problem: "RoutingProblem") -> None:
    """Change the problem in place. Its `structure` and `clock_rules` must have been made."""
    locks, breaks = problem.locks, problem.clock_rules.breaks
    for vehicle_type in range(len(problem.fleet) if locks.now else 0):
        if not locks.locked_count(vehicle_type):
            breaks[vehicle_type] = _breaks_still_due(breaks[vehicle_type], locks.now, locks.now)
    if not locks.started:
        return
    _follow_requests(problem)
    stop_times = {lock.vehicle: _usual_stop_times(problem, lock) for lock in locks.started}
    _waive_windows(problem, list(locks.done))
    ends: dict[int, float] = {}
    for lock in locks.started:
        ends |= _DaySoFar(problem, lock).replay(stop_times[lock.vehicle])
    _limit_rides(problem, ends)
    for array in (problem.service, problem.earliest, problem.latest):
        array.flags.writeable = False


def _follow_requests(problem: "RoutingProblem") -> None:
    """Put the goods of begun shipments on board, and refuse what cannot have happened."""
    locks, structure, ids = problem.locks, problem.structure, problem.ids
    for lock in locks.started:
        for position, place in enumerate(lock.places):
            pair = structure.pair_of.get(place)
            id = ids[place]
            name = vehicle_name(problem, lock.vehicle)
            if place in problem.depots and place not in structure.stations:
                following = ids[lock.places[position + 1]]
                message = f"{name} has called at {id}, where no vehicle may reload; see max_trips"
                raise EntryError(message, stop=following)
            if pair and place == pair.second and pair.first not in lock.places[:position]:
                message = f"{name} has delivered to {id}, but not picked up at {ids[pair.first]}"
                raise EntryError(f"{message} before", stop=id)
            if pair and pair.second not in locks.done:
                locks.on_board[pair.second] = lock.vehicle
    for group in structure.groups:
        if len(done := [ids[place] for place in group.places if place in locks.done]) > 1:
            message = f"{done[0]} and {done[1]} are both done, and only one of their group may be"
            raise EntryError(message, stop=done[1])
    for place in locks.on_board:
        if (pair := structure.pair_of.get(place)) and pair.first not in locks.done:
            message = f"{ids[place]} cannot be on board: the pickup {ids[pair.first]} is not done"
            raise EntryError(message, stop=ids[place])


def _usual_stop_times(problem: "RoutingProblem", lock: Lock) -> dict[int, float]:
    """By place, how long the setup and the service of each locked stop usually take."""
    start = problem.ends(problem.fleet[lock.vehicle])[0]
    return {
        place: problem.clock_rules.setup(before, place) + float(problem.service[place])
        for before, place in pairwise([start, *lock.places])
    }


def _waive_windows(problem: "RoutingProblem", done: list[int]) -> None:
    """Remove the windows, setups and release times that could make a vehicle wait or pay at the
    places that are `done`."""
    rules = problem.clock_rules
    for name in ("service", "earliest", "latest"):
        setattr(problem, name, getattr(problem, name).copy())
    problem._hard_windows = problem.hard_windows[0].copy(), problem.hard_windows[1].copy()
    rules.setups[done] = 0.0
    rules.windows = {place: spans for place, spans in rules.windows.items() if place not in done}
    started = {lock.vehicle for lock in problem.locks.started}
    loaded = [
        place for place, vehicle_type in problem.locks.on_board.items() if vehicle_type in started
    ]
    problem.structure.release[[*done, *loaded]] = 0.0
    if problem.soft:
        is_done = np.isin(np.arange(len(problem.ids)), done)
        caps = {"max_early": 0.0, "max_late": 0.0, "max_wait": math.inf}
        changed = {
            name: np.where(is_done, cap, getattr(problem.soft, name)) for name, cap in caps.items()
        }
        problem.soft = attrs.evolve(problem.soft, **changed)


def _limit_rides(problem: "RoutingProblem", ends: dict[int, float]) -> None:
    """Turn the longest ride of each shipment on board into a deadline for its delivery.

    `ends` has, by place, when each stop that is done was left.
    """
    for first, (second, max_ride) in problem.structure.begun.items():
        deadline = ends[first] + max_ride
        if second in problem.locks.done or deadline >= problem.hard_windows[1][second]:
            continue
        if deadline < (opens := problem.hard_windows[0][second]):
            id = problem.ids[second]
            time = problem.show_time
            raise EntryError(
                f"the longest ride to {id} ends at {time(deadline)}, before its window opens at "
                f"{time(opens)}; lift one or the other",
                stop=id,
            )
        problem.latest[second] = problem.hard_windows[1][second] = deadline


def _breaks_still_due(breaks: Sequence[Break], idle_from: float, free_at: float) -> list[Break]:
    """The breaks that a driver must still take at `free_at`, after being idle since `idle_from`."""
    return [
        pause
        for pause in breaks
        if pause.windows[-1][1] >= free_at
        and not any(
            idle_from < free_at and max(opens, idle_from) <= min(closes, free_at - pause.length)
            for opens, closes in pause.windows
        )
    ]


class _DaySoFar:
    """One vehicle's day so far. The check's own schedule says how long its legs take."""

    def __init__(self, problem: "RoutingProblem", lock: Lock) -> None:
        self.problem = problem
        self.lock = lock
        self.vehicle = problem.fleet[lock.vehicle]
        # The customers among the lock's stops, and their positions there.
        self.positions = [at for at, place in enumerate(lock.places) if place in problem.locks.done]
        self.places = [lock.places[at] for at in self.positions]

    def replay(self, stop_times: dict[int, float]) -> dict[int, float]:
        """Fix the vehicle's past, its shift and its breaks. Returns, by place, when it left each
        stop.

        `stop_times` has, by place, how long a stop usually takes.
        """
        problem, vehicle, vehicle_type = self.problem, self.vehicle, self.lock.vehicle
        locks, rules = problem.locks, problem.clock_rules
        opens, closes = problem._whole_shift(vehicle)
        breaks = rules.breaks[vehicle_type]
        rules.breaks[vehicle_type] = []
        locks.set_limits(vehicle, (0.0, math.inf), math.inf)
        departure, ends = self._fit_times(stop_times)
        opens = min(opens, departure)
        done_at = ends[-1]
        # A vehicle waits at its last stop until now, unless it then could not be home in time.
        for finished in (self.lock.finished, True):
            free_at = done_at if finished else max(done_at, locks.now)
            problem.service[self.places[-1]] = free_at - problem.earliest[self.places[-1]]
            rules.breaks[vehicle_type] = _breaks_still_due(breaks, done_at, free_at)
            locks.set_limits(vehicle, (opens, closes), vehicle.max_duration)
            straight_home = self._schedule()
            end = float(straight_home.starts[-1])
            is_over = max(end - closes, straight_home.duration - vehicle.max_duration) > TOLERANCE
            if not (is_over and math.isfinite(end)):
                break
        else:
            longest = max(vehicle.max_duration, straight_home.duration)
            locks.set_limits(vehicle, (opens, max(closes, end)), longest)
        locks.by_vehicle[vehicle_type] = attrs.evolve(self.lock, finished=finished)
        return dict(zip(self.places, ends))

    def _fit_times(self, stop_times: dict[int, float]) -> tuple[float, list[float]]:
        """Choose times at the stops that fit both the reports and the travel times, from the last
        stop back. Returns when the vehicle left its depot, and when it left each stop."""
        reported = np.array(self.lock.times)[self.positions]
        self._set_times(reported, reported)
        times = self._schedule()
        if not np.isfinite(times.starts[self.positions]).all():  # a missing arc, which is a fault
            return 0.0, reported.tolist()
        legs = times.arrivals[self.positions] - [
            times.departure,
            *times.starts[self.positions[:-1]],
        ]
        starts = reported.copy()
        ends = reported.copy()
        for index in reversed(range(len(starts))):
            arrival = legs[index] + (reported[index - 1] if index else 0.0)
            starts[index] = min(
                ends[index], max(ends[index] - stop_times[self.places[index]], arrival)
            )
            if index:
                ends[index - 1] = min(ends[index - 1], starts[index] - legs[index])
        self._set_times(np.maximum(starts, 0), np.maximum(ends, 0))
        # Traffic and rests may have changed with the times, and no day starts before 0.
        starts = self._schedule().starts[self.positions]
        ends = np.maximum(starts, ends)
        self._set_times(starts, ends)
        return self._schedule().departure, ends.tolist()

    def _set_times(self, starts: np.ndarray, ends: np.ndarray) -> None:
        """Make each service start and end at exactly these times."""
        problem = self.problem
        for edges in (problem.earliest, problem.latest, *problem.hard_windows):
            edges[self.places] = starts
        problem.service[self.places] = ends - starts

    def _schedule(self) -> Schedule:
        return schedule.of_route(self.problem, self.vehicle, list(self.lock.places), None)
