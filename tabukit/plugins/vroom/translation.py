"""Builds a routing problem from a request."""

import datetime
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from tabukit import FloatMatrix, Floats, InputError
from tabukit.constraints import (
    Breaks,
    MaxDistance,
    MaxDriving,
    MaxStops,
    Pickups,
    SetupTimes,
    Shipments,
    Skills,
    Windows,
)
from tabukit.plugins.vroom import matrices, parsing
from tabukit.plugins.vroom.json_fields import LONGEST, Entry, Window, shown
from tabukit.plugins.vroom.prizes import prizes
from tabukit.plugins.vroom.problem import Source, VroomProblem
from tabukit.plugins.vroom.request import Location, Request, Vehicle
from tabukit.plugins.vroom.returns import Returns
from tabukit.roads import roads_from
from tabukit.routing import Constraint, Profile, VehicleType
from tabukit.tools import Findings

_DAY = 86_400  # seconds
_TIMESTAMPS = 10**8  # seconds; a time from here on, in 1973, is taken for a date
_UNITS = {"durations": 60, "distances": 1000, "costs": 1}  # to minutes and km


def read(
    request: Any,
    name: str = "request",
    *,
    map: Any = None,
    osrm: Any = None,
    constraints: Iterable[Constraint] = (),
) -> VroomProblem:
    """The routing problem of a request in VROOM's format. It counts minutes and km.

    Args:
        request: The request, as the dict that its JSON loads as.
        name: The problem's name, which reports show.
        map: The path of an OpenStreetMap extract, or `Roads`, for travel that has no matrix.
        osrm: The address of an OSRM server, or `Roads`, in place of `map`.
        constraints: Further rules that the format lacks, such as `Traffic`. Times are in minutes.

    Returns:
        A `RoutingProblem` whose results `solution_of` can write. Every task in it is optional.

    Raises:
        InputError: If the request is invalid, or has a field that is not supported.
    """
    began = time.perf_counter()
    findings = Findings()
    if not isinstance(request, Mapping):
        raise InputError(f"a request is an object with vehicles and jobs, not {shown(request)}")
    root = Entry(request, "", findings)
    checked = parsing.request_of(root)
    given = matrices.given_matrices(root, checked)
    layout = _Translator(checked, by_index=bool(given))
    roads = roads_from(map, osrm)
    tables = matrices.travel(checked, given, layout.sites, layout.names, roads, findings)
    if not (
        has_distances := all(
            "distances" in matrices_by_kind for matrices_by_kind in tables.values()
        )
    ):
        findings.note("", "where there is no matrix of distances, minutes of travel stand in")
    arguments = layout.arguments(tables)
    arguments["constraints"] += constraints
    source = Source(
        request=checked,
        origin=layout.origin,
        has_distances=has_distances,
        seconds=time.perf_counter() - began,
    )
    problem = VroomProblem(source, name=name, notes=findings.notes, roads=roads, **arguments)
    problem.require_valid_steps()
    return problem


def _load_name(dimension: int) -> str:
    return f"amount[{dimension}]"


class _Translator:
    """Turns a request into a problem's arguments. The places are the depots and then the tasks.

    A vehicle without a start leaves from a depot called "anywhere", which is at no distance from
    any place and shares its location with none. Maps show that depot at the vehicle's end.
    """

    def __init__(self, request: Request, by_index: bool) -> None:
        self.request = request
        self.by_index = by_index
        self.tasks = list(request.tasks.values())
        self.examples = [alike[0] for alike in request.kinds]  # one vehicle of each type
        self.numbers: dict[Any, int] = {}  # of the locations, by index or by point
        depots: dict[str, Location] = {}
        for vehicle in self.examples:
            start, end = self._ends(vehicle)
            for id, location in ((start, vehicle.start or vehicle.end), (end, vehicle.end)):
                if location and (id not in depots or location.point):
                    depots[id] = location
        self.depots = list(depots)
        self.ids = [*depots, *(task.key.stop for task in self.tasks)]
        self.names = [*depots, *(str(task.key) for task in self.tasks)]
        self.sites = [*depots.values(), *(task.location for task in self.tasks)]
        self.open_starts = [index for index, id in enumerate(depots) if id.startswith("anywhere")]
        self.epoch, self.origin = self._epoch()

    def _number(self, location: Location) -> int:
        """A number that equal locations share."""
        if self.by_index:
            return location.row or 0
        return self.numbers.setdefault(location.point, len(self.numbers))

    def _ends(self, vehicle: Vehicle) -> tuple[str, str]:
        """The ids of the depots where a vehicle starts and ends."""
        start = vehicle.start or vehicle.end
        end = vehicle.end or vehicle.start
        assert start
        assert end
        kind = "depot" if vehicle.start else "anywhere"
        return f"{kind}-{self._number(start)}", f"depot-{self._number(end)}"

    def _epoch(self) -> tuple[datetime.date | None, int]:
        """The date of the problem's minute 0 (None without timestamps), and the request's second
        then.
        """
        shifts = [vehicle.window or (0, LONGEST) for vehicle in self.examples]
        breaks = [pause for vehicle in self.examples for pause in vehicle.breaks]
        windows = [window for task in self.tasks for window in task.windows]
        windows += [window for pause in breaks for window in pause.windows]
        if all(opens < _TIMESTAMPS for opens, _ in (*shifts, *windows)):
            return None, 0
        days = min([opens for opens, _ in shifts] + [closes for _, closes in windows]) // _DAY
        return datetime.date(1970, 1, 1) + datetime.timedelta(days), days * _DAY

    def _span(self, window: Window | None) -> tuple[float, float]:
        """A window in the problem's minutes."""
        opens, closes = window or (0, LONGEST)
        last = math.inf if closes == LONGEST else (closes - self.origin) / 60
        return max(0, opens - self.origin) / 60, last

    def _column(self, of_tasks: Iterable[float], of_depots: float = 0.0) -> Floats:
        """An array by place, from the tasks' values and one value for all depots."""
        return np.array([*[of_depots] * len(self.depots), *of_tasks], float)

    def arguments(self, tables: dict[str, matrices.Tables]) -> dict[str, Any]:
        """The arguments of the `RoutingProblem`."""
        profiles = {
            name: self._profile(matrices_by_kind) for name, matrices_by_kind in tables.items()
        }
        usual, travel = next(iter(profiles.items()))
        profile_names = {name: name for name in profiles}
        if travel.costs is None:
            profile_names[usual] = ""  # its matrices are the problem's own
        fleet = [self._vehicle_type(alike, profile_names) for alike in self.request.kinds]
        spans = [
            self._span((task.windows[0][0], max(closes for _, closes in task.windows)))
            if task.windows
            else (0.0, math.inf)
            for task in self.tasks
        ]
        deliveries = self._amounts("delivery")
        points = [site.point for site in self.sites]
        is_mapped = all(point and abs(point[0]) <= 180 and abs(point[1]) <= 90 for point in points)
        return {
            "ids": self.ids,
            "labels": [""] * len(self.depots) + [task.description for task in self.tasks],
            "depots": self.depots,
            "fleet": fleet,
            "coordinates": points if all(points) else None,
            "geographic": is_mapped,
            "distances": travel.distances,
            "durations": travel.durations,
            "profiles": {
                name: profile for name, profile in profiles.items() if profile_names[name]
            },
            "demands": deliveries[0] if deliveries else 0.0,
            "loads": {
                _load_name(index): amounts for index, amounts in enumerate(deliveries) if index
            },
            "service": self._column(task.service / 60 for task in self.tasks),
            "earliest": self._column(opens for opens, _ in spans),
            "latest": self._column((closes for _, closes in spans), math.inf),
            "prizes": self._prizes(fleet, [profiles[vehicle.profile] for vehicle in self.examples]),
            "clock": True,
            "epoch": self.epoch,
            "constraints": [*self._task_constraints(), *self._vehicle_constraints()],
        }

    def _profile(self, tables: matrices.Tables) -> Profile:
        scaled = {kind: table / _UNITS[kind] for kind, table in tables.items()}
        for table in scaled.values():
            table[self.open_starts] = 0
        return Profile(**{"distances": scaled["durations"]} | scaled)

    def _vehicle_type(self, alike: list[Vehicle], profiles: dict[str, str]) -> VehicleType:
        vehicle = alike[0]
        start, end = self._ends(vehicle)
        opens, closes = self._span(vehicle.window)
        # VROOM counts time in hundredths of a second, and without windows also rounds the rate.
        pace = math.floor(100 / vehicle.speed_factor + 0.5) / 100
        per_hour: float = vehicle.per_hour
        if not self.request.is_timed:
            per_hour = math.floor(100 / vehicle.speed_factor * per_hour + 0.5) / 100 / pace
        return VehicleType(
            name=vehicle.name + (f" or one of {len(alike) - 1} like it" if len(alike) > 1 else ""),
            count=len(alike),
            capacity=vehicle.capacity[0] if vehicle.capacity else math.inf,
            capacities={
                _load_name(index): limit for index, limit in enumerate(vehicle.capacity) if index
            },
            depot=start,
            end=end,
            returns=vehicle.end is not None,
            earliest=opens,
            latest=closes,
            profile=profiles[vehicle.profile],
            speed_factor=1 / pace,
            fixed_cost=vehicle.fixed,
            distance_cost=vehicle.per_km,
            driving_cost=per_hour / 60,
            work_cost=vehicle.per_task_hour / 60,
        )

    def _amounts(self, side: str, kinds: tuple[str, ...] = ("job", "delivery")) -> list[Floats]:
        """For each dimension, what some kinds of task deliver or pick up."""
        amounts = [getattr(task, side) if task.key.type in kinds else () for task in self.tasks]
        return [
            self._column(amount[dimension] if amount else 0 for amount in amounts)
            for dimension in range(self.request.dimensions)
        ]

    def _prizes(self, fleet: list[VehicleType], profiles: list[Profile]) -> Floats:
        largest: dict[int, list[float]] = {}  # by profile: a leg's minutes, km and stated cost
        leg_costs = []
        other_costs = []
        longest_task = max(task.setup + task.service for task in self.tasks)
        for kind, profile, vehicle in zip(fleet, profiles, self.examples):
            if id(profile) not in largest:
                tables = profile.durations, profile.distances, profile.costs
                largest[id(profile)] = [_largest(table) for table in tables]
            minutes, km, stated = largest[id(profile)]
            priced = kind.driving_cost * minutes / kind.speed_factor + kind.distance_cost * km
            leg_costs.append(priced if profile.costs is None else stated)
            work = longest_task + sum(pause.service for pause in vehicle.breaks)
            other_costs.append(kind.fixed_cost + kind.work_cost * work / 60)
        each = prizes(
            np.array([task.priority for task in self.tasks]), max(leg_costs), max(other_costs)
        )
        return self._column(each * [2 if task.partner else 1 for task in self.tasks], math.inf)

    def _task_constraints(self) -> Iterator[Constraint]:
        tasks = self.request.by_stop
        pickups = {id: task.partner for id, task in tasks.items() if task.key.type == "pickup"}
        if pickups:
            yield Shipments(delivers_to={id: key.stop for id, key in pickups.items() if key})
        for dimension, amounts in enumerate(self._amounts("pickup", ("job",))):
            if amounts.any() and dimension:
                yield Returns.of(_load_name(dimension), amounts)
            elif amounts.any():
                yield Pickups(pickup=amounts)
        if split := {id: task.windows for id, task in tasks.items() if len(task.windows) > 1}:
            yield Windows(
                windows={id: [*map(self._span, windows)] for id, windows in split.items()}
            )
        if any(task.setup for task in self.tasks):
            sites = [f"location {self._number(site)}" for site in self.sites]
            for place in self.open_starts:
                sites[place] = "anywhere"
            times = self._column(task.setup / 60 for task in self.tasks)
            yield SetupTimes(setup_time=times, setup_site=sites)
        if any(task.skills for task in self.tasks):
            yield Skills(
                needs={id: _named(task.skills) for id, task in tasks.items()},
                skills=[_named(vehicle.skills) for vehicle in self.examples],
            )

    def _vehicle_constraints(self) -> Iterator[Constraint]:
        limits = (
            (MaxStops, "max_stops", "max_tasks", 1),
            (MaxDriving, "max_driving", "max_travel_time", 60),
            (MaxDistance, "max_distance", "max_distance", 1000),
        )
        for constraint, column, field, unit in limits:
            given = [getattr(vehicle, field) for vehicle in self.examples]
            values = [
                math.inf if limit is None or limit >= LONGEST else limit / unit for limit in given
            ]
            if min(values) < math.inf:
                yield constraint(**{column: values})
        for name in max((vehicle.break_names for vehicle in self.examples), key=len):
            pauses = [vehicle.break_names.get(name) for vehicle in self.examples]
            yield Breaks(
                break_name=name,
                break_always=[pause is not None for pause in pauses],
                break_length=[pause.service / 60 if pause else 0 for pause in pauses],
                break_window=[
                    [*map(self._span, pause.windows if pause else ())] for pause in pauses
                ],
            )


def _named(skills: frozenset[int]) -> frozenset[str]:
    return frozenset(map(str, skills))


def _largest(table: FloatMatrix | None) -> float:
    return 0.0 if table is None else float(table.max(where=np.isfinite(table), initial=0.0))
