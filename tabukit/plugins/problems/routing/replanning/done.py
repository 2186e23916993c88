"""What has been done by now, from the columns of a sheet or from a plan."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import Self

import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.constraints.columns import by_stop, by_vehicle, setting
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.check import faults, schedule
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.locks import Lock, has_depot_goods, vehicle_name
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.replanning import under_way
from tabukit.tools import suggest

_DAY = 24 * 60  # minutes
_NEGLIGIBLE = 1e-3  # a delay that is not worth a warning
_TIME = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T])?(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class Done(Constraint):
    """What each vehicle has done is locked, and the rest is planned from there, from `now` on.

    The columns hold what drivers report. To take it from a plan instead, use `replan`. Without
    `now`, the present time is the last `done_at`.
    """

    done_by = by_stop(
        "",
        "the name of the vehicle that has served the stop, or is about to",
        headings="served by, delivered by, completed by, visited by",
        holds="vehicle",
    )
    done_at = by_stop(
        math.inf,
        "when the vehicle left the stop, or will",
        headings="served at, delivered at, completed at, visited at",
        holds="time",
    )
    loaded_on = by_stop(
        "",
        "the name of the vehicle that has the stop's goods on board",
        headings="on board of",
        holds="vehicle",
    )
    reloaded_at = by_stop(
        "", "the depot where the vehicle reloaded just before it did this stop", holds="stop"
    )
    finished = by_vehicle(
        False, "whether the vehicle makes no further stop", headings="done for the day"
    )
    now = setting("", "plan again from this time, such as 11:30; --start says what is done by then")
    common_goods = setting(False, "with --now, a vehicle may deliver goods loaded for other stops")
    under_way = setting("", "what is done, as a plan made with --start and --now records it")

    def present_time(self, problem: RoutingProblem) -> float:
        if self.now:
            return _parsed_time(self.now, problem.epoch)
        return float(self.done_at[np.isfinite(self.done_at)].max(initial=0.0))

    @property
    def has_reports(self) -> bool:
        """Whether its columns say of any stop that it is done or loaded."""
        return any(self.done_by) or any(self.loaded_on)

    def locks(self, problem: RoutingProblem) -> Iterator[Lock]:
        self._require_whole_rows(problem)
        if self.under_way:
            if self.has_reports:
                raise InputError("both a plan and the column done by say what is done; keep one")
            yield from under_way.decoded(problem, self.under_way, self.common_goods)
        done: dict[int, list[int]] = {
            vehicle_type: [] for vehicle_type in np.flatnonzero(self.finished).tolist()
        }
        loaded: dict[int, list[int]] = {}
        for place in sorted(problem.customers, key=lambda one: self.done_at[one]):
            if name := self.done_by[place] or self.loaded_on[place]:
                vehicle_type = _vehicle(problem, name, problem.ids[place])
                (done if self.done_by[place] else loaded).setdefault(vehicle_type, []).append(place)
        for vehicle_type in sorted({*done, *loaded}):
            calls = [
                call
                for one in done.get(vehicle_type, ())
                for call in self._with_reload(problem, one)
            ]
            yield Lock(
                vehicle=vehicle_type,
                places=[place for place, _ in calls],
                times=[time for _, time in calls],
                loaded=loaded.get(vehicle_type, ()),
                only_loaded_goods=not self.common_goods,
                finished=bool(self.finished[vehicle_type]),
            )

    def _with_reload(self, problem: RoutingProblem, place: int) -> Iterator[tuple[int, float]]:
        """A stop that is done, after the reload that came before it, each with its time."""
        if depot := self.reloaded_at[place]:
            if problem.places.get(depot) not in problem.depots:
                id = problem.ids[place]
                raise EntryError(f"the reload before {id} is at {depot!r}, no depot", stop=id)
            yield problem.places[depot], self.done_at[place]
        yield place, self.done_at[place]

    def _require_whole_rows(self, problem: RoutingProblem) -> None:
        """Refuse a stop that is done and lacks its vehicle or its time."""
        for place in problem.customers:
            id = problem.ids[place]
            is_timed = self.done_at[place] < math.inf
            if self.done_by[place] and not is_timed:
                message = f"{id} is done by {self.done_by[place]}; say when, under done at"
                raise EntryError(message, stop=id)
            if not self.done_by[place] and (is_timed or self.reloaded_at[place]):
                raise EntryError(f"{id} is done; name its vehicle, under done by", stop=id)

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        locks, time = problem.locks, problem.show_time
        if locks.now:
            yield f"planning from {time(locks.now)}"
        if locks.done:
            yield f"stops that are done or under way, and locked: {len(locks.done)}"
        waiting = (one for one in problem.customers if one not in locks.done)
        unloaded = any(self.done_by) and not (any(self.loaded_on) or self.common_goods)
        if unloaded and any(has_depot_goods(problem, place) for place in waiting):
            yield (
                "no stop is loaded on a vehicle, so those that have left have nothing more to "
                "deliver; add the column loaded on, or pass --common-goods"
            )
        for lock in locks.started:
            yield from _warnings(problem, lock)

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        done = [place for place in route.places(problem) if place in problem.locks.done]
        return f"done up to {problem.ids[done[-1]]}" if done else ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        if problem.periodic:
            return cls()
        places = random.choice(problem.customers, 3, replace=False).tolist()
        lock = Lock(vehicle=0, places=places[:2], times=(20, 45), loaded=places[2:])
        return cls(now=50, under_way=under_way.encoded(problem, [lock]))


def _warnings(problem: RoutingProblem, lock: Lock) -> Iterator[str]:
    """Warnings about a vehicle's day so far: times that cannot be, and rules already broken."""
    vehicle = problem.fleet[lock.vehicle]
    name = vehicle_name(problem, lock.vehicle)
    last = lock.places[-1]
    time = problem.show_time
    leaves = problem.earliest[last] + problem.service[last]
    if leaves > max(lock.times[-1], problem.locks.now) + _NEGLIGIBLE:
        yield (
            f"warning: by the travel times, {name} cannot have left {problem.ids[last]} before "
            f"{time(leaves)}, so it goes on from then"
        )
    times = schedule.of_route(problem, vehicle, list(lock.places), None)
    end = problem.ends(vehicle)[1]
    closes = min(vehicle.latest, problem.latest[end] if vehicle.returns else math.inf)
    over = max(times.starts[-1] - closes, times.duration - vehicle.max_duration)
    if _NEGLIGIBLE < over < math.inf:
        yield f"warning: {name} ends its day {problem.show_span(over)} late, with no further stop"
    route = Route([problem.ids[one] for one in lock.places], vehicle.depot, None, lock.vehicle)
    for fault in faults.of_route(problem, route, times):
        yield f"warning: with what it has done alone, {name} {fault}"


def _vehicle(problem: RoutingProblem, name: str, id: str) -> int:
    """The position in the fleet of the one vehicle that a stop names."""
    matches = [
        vehicle_type for vehicle_type, vehicle in enumerate(problem.fleet) if vehicle.name == name
    ]
    if not matches:
        hint = suggest(name, filter(None, (vehicle.name for vehicle in problem.fleet)))
        raise EntryError(f"{id} names {name!r}, which is no vehicle's name. {hint}", stop=id)
    if sum(problem.fleet[vehicle_type].available for vehicle_type in matches) > 1:
        raise EntryError(
            f"{id} names {name!r}, of which there are several. List each vehicle that has left or "
            "is loaded on its own, with a name, a depot and a count of 1",
            stop=id,
        )
    return matches[0]


def _parsed_time(text: str, epoch: datetime.date | None) -> float:
    """A number as it is, and a time of day or a date and time as minutes on the problem's clock."""
    try:
        if found := _TIME.fullmatch(text):
            date, hours, minutes, seconds = found.groups()
            time = 60 * int(hours) + int(minutes) + float(seconds or 0) / 60
            if date and epoch:
                time += _DAY * (datetime.date.fromisoformat(date) - epoch).days
        else:
            time = float(text)
    except ValueError:
        time = math.nan
    if not 0 <= time <= LARGEST:
        raise InputError(
            f"now cannot be {text[:40]!r}. Give a time such as 11:30, a date and time from the "
            "problem's first day on, such as 2026-03-02 11:30, or a number in the problem's unit"
        )
    return time
