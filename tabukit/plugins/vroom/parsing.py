"""Reads the tasks and the vehicles of a request, and refuses what cannot be honored."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from tabukit import InputError
from tabukit.plugins.vroom.json_fields import LONGEST, Entry, is_list, shown
from tabukit.plugins.vroom.request import (
    PER_HOUR,
    TASKS,
    Amount,
    Break,
    Key,
    Location,
    Request,
    Task,
    Vehicle,
)
from tabukit.tools import listed

MAX_TASKS = 5000
MAX_VEHICLES = 2000
_MAX_DIMENSIONS = 32
_MAX_BREAKS = 16

_REQUEST_FIELDS = ("jobs", "shipments", "vehicles", "matrices", "matrix", "options")
_TASK_FIELDS = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)
_JOB_FIELDS = (*_TASK_FIELDS, "amount", "delivery", "pickup", "skills", "priority")
_SHIPMENT_FIELDS = ("pickup", "delivery", "amount", "skills", "priority")
_VEHICLE_FIELDS = (
    *("id", "profile", "description", "type", "start", "start_index", "end", "end_index"),
    *("capacity", "costs", "skills", "time_window", "breaks", "speed_factor", "steps"),
    *("max_tasks", "max_travel_time", "max_distance"),
)
_COST_FIELDS = ("fixed", "per_hour", "per_task_hour", "per_km")
_BREAK_FIELDS = ("id", "description", "service", "time_windows", "max_load")
_PLAN_MODE_FIELDS = ("service_at", "service_after", "service_before")
_PLAN_MODE = "belongs to VROOM's plan mode, which is not supported"


def request_of(root: Entry) -> Request:
    """The checked request in a document. All its errors are raised as one `InputError`."""
    root.allow(_REQUEST_FIELDS)
    _require_within_limits(root.fields)
    options = root.child("options")
    options.allow(("g", "c"))
    if options.flag("c"):
        options.error(f"c {_PLAN_MODE}")
    vehicles = tuple(map(_vehicle, root.children("vehicles")))
    tasks = [_job(entry, vehicles) for entry in root.children("jobs")]
    tasks += [task for entry in root.children("shipments") for task in _shipment(entry, vehicles)]
    request = Request(
        tasks={task.key: task for task in tasks},
        vehicles=vehicles,
        wants_geometry=options.flag("g"),
    )
    root.findings.raise_errors()
    if not vehicles or not tasks:
        raise InputError(
            f"the request has no {'jobs and no shipments' if vehicles else 'vehicles'}"
        )
    for where, message in (*_conflicts(request, tasks), *_binding_max_loads(request)):
        root.findings.error("", None, where, message)
    root.findings.raise_errors()
    return request


def _require_within_limits(fields: Mapping[str, Any]) -> None:
    jobs, shipments, vehicles = (
        len(fields[key]) if is_list(fields.get(key)) else 0
        for key in ("jobs", "shipments", "vehicles")
    )
    counts = (jobs + 2 * shipments, MAX_TASKS, "tasks"), (vehicles, MAX_VEHICLES, "vehicles")
    for count, limit, what in counts:
        if count > limit:
            raise InputError(f"the request has {count:,} {what}, and the limit is {limit:,}")


def _location(entry: Entry, key: str) -> Location | None:
    if key not in entry and f"{key}_index" not in entry:
        return None
    return Location(entry.whole(f"{key}_index"), entry.point(key))


def _vehicle(entry: Entry) -> Vehicle:
    id = entry.identify("vehicle")
    entry.allow(_VEHICLE_FIELDS)
    start = _location(entry, "start")
    end = _location(entry, "end")
    if not (start or end):
        entry.error("needs a start or an end: start, start_index, end or end_index")
    costs = entry.child("costs")
    costs.allow(_COST_FIELDS)
    per_hour = costs.whole("per_hour")
    vehicle = Vehicle(
        id=id,
        description=entry.text("description"),
        type=entry.text("type"),
        profile=entry.text("profile") or "car",
        start=start,
        end=end,
        capacity=entry.wholes("capacity"),
        skills=frozenset(entry.wholes("skills", LONGEST)),
        window=entry.window("time_window"),
        breaks=tuple(_break(child, entry.where) for child in entry.children("breaks")),
        speed_factor=entry.number("speed_factor", 0.01, 5) or 1.0,
        fixed=costs.whole("fixed") or 0,
        per_hour=PER_HOUR if per_hour is None else per_hour,
        per_task_hour=costs.whole("per_task_hour") or 0,
        per_km=costs.whole("per_km") or 0,
        max_tasks=entry.whole("max_tasks", 2**64 - 1),
        max_travel_time=entry.whole("max_travel_time"),
        max_distance=entry.whole("max_distance"),
        steps=tuple(filter(None, map(_step, entry.children("steps")))),
    )
    for key, limit in (("capacity", _MAX_DIMENSIONS), ("breaks", _MAX_BREAKS)):
        if (count := len(getattr(vehicle, key))) > limit:
            entry.error(f"{key} has {count:,} entries, and the limit is {limit}")
    return vehicle


def _break(entry: Entry, vehicle: str) -> Break:
    id = entry.identify(f"{vehicle}, break")
    entry.allow(_BREAK_FIELDS)
    return Break(
        id=id,
        description=entry.text("description"),
        service=entry.whole("service") or 0,
        windows=entry.windows("time_windows"),
        max_load=entry.wholes("max_load"),
    )


def _step(entry: Entry) -> Key | None:
    """The task of one of a vehicle's steps; None for a start, an end or a break."""
    entry.allow(("type", "id", *_PLAN_MODE_FIELDS))
    for key in _PLAN_MODE_FIELDS:
        if key in entry:
            entry.error(f"{key} {_PLAN_MODE}")
    kind = entry.text("type")
    kinds = ("start", *TASKS, "break", "end")
    if kind not in kinds:
        entry.error(f"type must be one of {', '.join(kinds)}, not {shown(kind)}")
    return Key(kind, entry.identify(kind)) if kind in TASKS else None


def _job(entry: Entry, vehicles: Sequence[Vehicle]) -> Task:
    key = Key("job", entry.identify("job"))
    entry.allow(_JOB_FIELDS)
    amount, delivery, pickup = (
        _amount(entry, name, vehicles) for name in ("amount", "delivery", "pickup")
    )
    if amount and amount != delivery and ("delivery" in entry or "pickup" in entry):
        entry.error("amount is the old name of delivery, so give only delivery and pickup")
    task = _task(entry, key, _skills_and_priority(entry), vehicles)
    return attrs.evolve(task, delivery=delivery or amount, pickup=pickup)


def _shipment(entry: Entry, vehicles: Sequence[Vehicle]) -> list[Task]:
    entry.allow(_SHIPMENT_FIELDS)
    terms = _skills_and_priority(entry)
    amount = _amount(entry, "amount", vehicles)
    ends = []
    for kind in ("pickup", "delivery"):
        if kind not in entry:
            entry.error(f"{kind} is missing")
        elif (end := entry.child(kind)).is_object:
            key = Key(kind, end.identify(kind))
            end.allow(_TASK_FIELDS)
            ends.append(_task(end, key, terms, vehicles))
    if len(ends) < 2:
        return []
    return [
        attrs.evolve(ends[0], pickup=amount, partner=ends[1].key),
        attrs.evolve(ends[1], delivery=amount, partner=ends[0].key),
    ]


def _skills_and_priority(entry: Entry) -> tuple[frozenset[int], int]:
    """The skills and the priority, which the two ends of a shipment share."""
    return frozenset(entry.wholes("skills", LONGEST)), entry.whole("priority", 100) or 0


def _task(
    entry: Entry, key: Key, terms: tuple[frozenset[int], int], vehicles: Sequence[Vehicle]
) -> Task:
    skills, priority = terms
    if not (location := _location(entry, "location")):
        entry.error("needs a location or a location_index")
    return Task(
        key=key,
        description=entry.text("description"),
        location=location or Location(None, None),
        setup=_time(entry, "setup", skills, vehicles),
        service=_time(entry, "service", skills, vehicles),
        windows=entry.windows("time_windows"),
        skills=skills,
        priority=priority,
    )


def _time(entry: Entry, key: str, skills: frozenset[int], vehicles: Sequence[Vehicle]) -> int:
    """A task's setup or service, which must be the same for all vehicles that have its skills."""
    usual = entry.whole(key) or 0
    by_type = entry.by_name(f"{key}_per_type")
    if not by_type:
        return usual
    times = {by_type.get(vehicle.type, usual) for vehicle in vehicles if skills <= vehicle.skills}
    if len(times) > 1:
        entry.error(
            f"{key}_per_type is not supported where it makes the time depend on the vehicle: here "
            f"it is from {min(times)} to {max(times)} s. Give one {key}"
        )
    return max(times, default=usual)


def _amount(entry: Entry, key: str, vehicles: Sequence[Vehicle]) -> Amount:
    amount = entry.wholes(key)
    if amount and vehicles and all(len(amount) != len(vehicle.capacity) for vehicle in vehicles):
        entry.error(_length_mismatch(key, amount, vehicles[0]))
    return amount


def _length_mismatch(key: str, amount: Amount, first: Vehicle) -> str:
    return (
        f"{key} has a length of {len(amount)}, and the capacity of {first.name} of "
        f"{len(first.capacity)}; all amounts and capacities need the same"
    )


def _conflicts(request: Request, tasks: list[Task]) -> Iterator[tuple[str, str]]:
    """The errors that involve several entries, each as a location and a message."""
    vehicles = request.vehicles
    names = [str(task.key) for task in tasks] + [vehicle.name for vehicle in vehicles]
    names += [
        f"{vehicle.name}, break {pause.id}" for vehicle in vehicles for pause in vehicle.breaks
    ]
    for name, times in Counter(names).items():
        if times > 1:
            yield name, f"this id is used {times} times"
    for vehicle in vehicles:
        if len(vehicle.capacity) != request.dimensions:
            yield vehicle.name, _length_mismatch("capacity", vehicle.capacity, vehicles[0])
        if unknown := [str(key) for key in vehicle.steps if key not in request.tasks]:
            yield vehicle.name, f"steps has {listed(unknown)}, which the request lacks"
    for key, times in Counter(key for vehicle in vehicles for key in vehicle.steps).items():
        if times > 1:
            yield str(key), f"is in the vehicles' steps {times} times"


def _binding_max_loads(request: Request) -> Iterator[tuple[str, str]]:
    """An error for each `max_load` that some plan could exceed, since the search ignores it."""
    for vehicle in request.vehicles:
        for pause in (pause for pause in vehicle.breaks if pause.max_load):
            where = f"{vehicle.name}, break {pause.id}"
            if len(pause.max_load) != request.dimensions:
                yield where, _length_mismatch("max_load", pause.max_load, request.vehicles[0])
                continue
            most = _most_on_board(request, vehicle)
            if any(load > limit for load, limit in zip(most, pause.max_load)):
                why = f"the vehicle may carry {most}, and max_load is {list(pause.max_load)}"
                yield where, f"max_load is not supported where it could bind: {why}"


def _most_on_board(request: Request, vehicle: Vehicle) -> list[int]:
    """In each dimension, an upper bound on what a vehicle can have on board."""
    goods = [
        amount
        for task in request.tasks.values()
        if task.skills <= vehicle.skills and task.key.type != "delivery"
        for amount in (task.delivery, task.pickup)
        if amount
    ]
    totals = [sum(column) for column in zip(*goods)]
    return [min(total, most) for total, most in zip(totals, vehicle.capacity)]
