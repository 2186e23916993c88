"""Reads plans for a request: in VROOM's format, or in tabukit's with the request's vehicles."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from tabukit import InputError
from tabukit.plugins.vroom.json_fields import Entry, shown
from tabukit.plugins.vroom.request import TASKS, Key, Vehicle
from tabukit.routing import Route
from tabukit.tools import Findings, listed

if TYPE_CHECKING:
    from tabukit.plugins.vroom.problem import VroomProblem


@attrs.frozen
class VehicleRoute(Route):
    """A route that says which of the vehicles of its type drives it."""

    vehicle_id: int = attrs.field(kw_only=True)


class StatedSolution(tuple[Route, ...]):
    """The routes of a solution in VROOM's format, with the other claims that it makes."""

    cost: float | None
    unassigned: list[Key]
    steps: list[tuple[Vehicle, list[Key]]]  # of each route, with its breaks


def decode_solution(problem: "VroomProblem", document: Mapping[str, Any]) -> StatedSolution:
    """Read a solution in VROOM's format. Only the order of its steps counts, not their times."""
    findings = Findings()
    root = Entry(document, "", findings)
    if "routes" not in root:
        error = f", but the error {shown(document['error'])}" if "error" in root else ""
        raise InputError(f"this solution has no routes{error}")
    known = _by_name(problem)
    routes = []
    steps = []
    for entry in root.children("routes"):
        name = f"vehicle {entry.whole('vehicle', 2**64 - 1)}"
        keys = [
            Key(kind, step.identify(kind))
            for step in entry.children("steps")
            if (kind := step.text("type")) not in ("start", "end")
        ]
        for key in (key for key in keys if key.type not in (*TASKS, "break")):
            entry.error(f"a step cannot have the type {shown(key.type)}")
        if not (stops := [key.stop for key in keys if key.type in TASKS]):
            continue
        if name not in known:
            entry.error(f"the request has no vehicle {shown(entry.fields.get('vehicle'))}")
            continue
        kind_of_vehicle, vehicle = known[name]
        routes.append(VehicleRoute(stops, vehicle_type=kind_of_vehicle, vehicle_id=vehicle.id))
        steps.append((vehicle, keys))
    stated = StatedSolution(routes)
    stated.cost = root.child("summary").number("cost", 0, 1e18)
    stated.steps = steps
    stated.unassigned = [
        Key(entry.text("type") or "job", entry.identify("unassigned"))
        for entry in root.children("unassigned")
    ]
    findings.raise_errors()
    return stated


def decode_result(
    problem: "VroomProblem",
    document: Mapping[str, Any],
    decode: Callable[[Mapping[str, Any]], tuple[Route, ...]],
) -> tuple[Route, ...]:
    """Read tabukit's result file. It names each vehicle, while `decode` knows only their types."""
    if not isinstance(reports := document.get("routes"), list):
        return decode(document)
    known = _by_name(problem)
    renamed = []
    ids = []
    for report in reports:
        name = report.get("vehicle") if isinstance(report, Mapping) else None
        kind, vehicle = known.get(str(name), (0, None))
        if vehicle:
            vehicle_type = problem.fleet[kind]
            report = {
                **report,
                "vehicle": vehicle_type.name,
                "vehicle_type": kind,
                "depot": vehicle_type.depot,
            }
        renamed.append(report)
        ids.append(vehicle.id if vehicle else None)
    return tuple(
        route if id is None else VehicleRoute(**attrs.asdict(route), vehicle_id=id)
        for route, id in zip(decode({**document, "routes": renamed}), ids)
    )


def _by_name(problem: "VroomProblem") -> dict[str, tuple[int, Vehicle]]:
    """Each vehicle by its name, with the index of its type."""
    kinds = enumerate(problem.request.kinds)
    return {vehicle.name: (kind, vehicle) for kind, alike in kinds for vehicle in alike}


def false_claims(
    problem: "VroomProblem", stated: StatedSolution, cost: float, absent: Collection[str]
) -> Iterator[str]:
    """The faults of a solution in VROOM's format that its routes alone do not show."""
    slack = 0.0
    for route, (vehicle, keys) in zip(stated, stated.steps):
        taken = Counter(key.id for key in keys if key.type == "break")
        for id in taken.keys() - {pause.id for pause in vehicle.breaks}:
            if not problem.clock_rules.rests[route.vehicle_type or 0]:
                yield f"{vehicle.name} takes break {id}, which is not one of its breaks"
        for pause in vehicle.breaks:
            if taken[pause.id] != 1:
                yield f"{vehicle.name} takes break {pause.id} {taken[pause.id]} times"
        if vehicle.breaks and (late := _first_late(problem, route, vehicle, keys)):
            yield f"{vehicle.name} is late for {late}, with its breaks where they are stated"
        # At another speed, VROOM may drop a fraction of a second wherever a vehicle waits.
        slack += 1 + (vehicle.speed_factor != 1) * (1 + len(keys)) * vehicle.per_hour / 3600
    omitted = Counter(key for key in problem.request.tasks if key.stop in absent)
    claimed = Counter(stated.unassigned)
    if wrong := [str(key) for key in (omitted - claimed) + (claimed - omitted)]:
        yield f"the list of unassigned tasks is wrong about {listed(wrong)}"
    if stated.cost is not None and abs(stated.cost - cost) > slack:
        yield f"the file states a cost of {stated.cost:.10g}, but it is {cost:.10g}"


def _first_late(problem: "VroomProblem", route: Route, vehicle: Vehicle, keys: list[Key]) -> str:
    """The first step that misses its windows if all is done as early as clear roads allow; else "".

    The problem's own check puts breaks where they suit best, so it would pass a misplaced break.
    """
    kind = route.vehicle_type or 0
    rules = problem.clock_rules
    travel = problem.travel(route.vehicle(problem))
    path = route.path(problem)
    windows = {rule.name: rule.windows for rule in rules.breaks[kind]}
    breaks = {pause.id: (windows[name], pause) for name, pause in vehicle.break_names.items()}
    now, closes = problem.shift(route.vehicle(problem))
    position = 0
    path.append(path[-1])  # an open route ends where it is
    driving_left = travel.duration(path[0], path[1])
    for key in keys:
        if key.type != "break":
            now += driving_left
            position += 1
            place = path[position]
            spans = rules.windows.get(place, [[edge[place] for edge in problem.hard_windows]])
            work = rules.setup(path[position - 1], place) + problem.service[place]
            driving_left = travel.duration(place, path[position + 1])
        elif key.id in breaks:
            spans, pause = breaks[key.id]
            work = pause.service / 60
        else:
            continue
        start = min((max(now, a) for a, b in spans if now <= b + 1e-6), default=math.inf)
        if start == math.inf:
            return str(key)
        if key.type == "break":
            driving_left = max(0.0, driving_left - (start - now))
        now = start + work
    return "the end of its time window" if now + driving_left > closes + 1e-6 else ""
