"""A result in VROOM's format."""

import logging
import time
from collections.abc import Iterable, Mapping
from typing import Any

from tabukit import InputError, Result
from tabukit.plugins.vroom import polyline
from tabukit.plugins.vroom.problem import VroomProblem, nearest
from tabukit.plugins.vroom.request import Amount, Location, Task, Vehicle

Fields = dict[str, Any]
Report = Mapping[str, Any]  # a route or a stop, as an assessment's details hold it

_SUMMED = ("setup", "service", "duration", "waiting_time", "priority")
_AMOUNTS = ("delivery", "amount", "pickup")
_TOLERANCE = 1e-5  # minutes by which two equal times may differ


def solution_of(result: Result) -> Fields:
    """The `result` of a problem from `read`, as the dict that VROOM's answer loads as.

    Times are in seconds and distances in meters. Each unassigned task also has a `reason`. An
    infeasible result gives the `code` 1 and an `error`. The result of any other problem raises an
    `InputError`.
    """
    problem = result.problem
    details = result.assessment.details
    if not isinstance(problem, VroomProblem):
        raise InputError("this result is not that of a request in VROOM's format")
    if not result.feasible:
        faults = "; ".join(result.assessment.faults[:10])
        return {"code": 1, "error": f"no plan was found that meets all rules: {faults}"}
    request = problem.request
    reports = {report["vehicle"]: report for report in details["routes"]}
    routes = [
        _RouteWriter(problem, vehicle, reports[vehicle.name]).route()
        for vehicle in request.vehicles
        if vehicle.name in reports
    ]
    unassigned = [
        {"id": task.key.id, **_where(task.location), "type": task.key.type}
        | _described(task.description)
        | {"reason": details["reasons"][id]}
        for id, task in request.by_stop.items()
        if id in details["reasons"]
    ]
    summary: Fields = {"cost": sum(route["cost"] for route in routes), "routes": len(routes)}
    summary["unassigned"] = len(unassigned)
    if request.dimensions:
        for name in _AMOUNTS:
            summary[name] = _total((route[name] for route in routes), request.dimensions)
    for name in (*_SUMMED, *["distance"] * problem.source.has_distances):
        summary[name] = sum(route[name] for route in routes)
    summary["violations"] = _violations(routes)
    began = time.perf_counter()
    _add_geometry(problem, routes)
    seconds = {"loading": problem.source.seconds, "solving": result.seconds}
    seconds["routing"] = time.perf_counter() - began
    summary["computing_times"] = {name: round(1000 * value) for name, value in seconds.items()}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _add_geometry(problem: VroomProblem, routes: list[Fields]) -> None:
    """Add each route's streets, if there are roads. If those fail, the plan is still written."""
    if problem.roads is None:
        return
    try:
        for route in routes:
            points = [step["location"] for step in route["steps"] if "location" in step]
            route["geometry"] = polyline.encoded(problem.roads.geometry(points))
    except InputError as error:
        logging.getLogger("tabukit").warning("warning: routes lack their geometry. %s", error)


def _where(location: Location) -> Fields:
    fields: Fields = {"location": list(location.point)} if location.point else {}
    return fields if location.row is None else fields | {"location_index": location.row}


def _described(description: str) -> Fields:
    return {"description": description} if description else {}


def _total(amounts: Iterable[Amount], dimensions: int) -> list[int]:
    return [sum(column) for column in zip([0] * dimensions, *filter(None, amounts))]


def _violations(parts: Iterable[Fields]) -> list[Fields]:
    """The violations of some steps or routes, summed by cause."""
    totals: dict[str, int] = {}
    for part in parts:
        for violation in part["violations"]:
            totals[violation["cause"]] = totals.get(violation["cause"], 0) + violation["duration"]
    return [{"cause": cause, "duration": seconds} for cause, seconds in totals.items()]


class _RouteWriter:
    """Follows one route with the times of its assessment, and writes each step."""

    def __init__(self, problem: VroomProblem, vehicle: Vehicle, report: Report) -> None:
        self.problem = problem
        self.vehicle = vehicle
        self.report = report
        self.travel = problem.travel(problem.fleet[report["vehicle_type"]])
        stops = (stop for stop in report["stops"] if stop.get("kind") != "break")
        self.tasks = [problem.request.by_stop[stop["id"]] for stop in stops]
        self.dimensions = problem.request.dimensions
        self.load = self._sum(task.delivery for task in self.tasks if task.key.type == "job")
        self.place = problem.places[report["depot"]]
        self.now: float = report["departure"]
        self.driven = self.km = 0.0
        self.steps: list[Fields] = []

    def _sum(self, amounts: Iterable[Amount]) -> list[int]:
        return _total(amounts, self.dimensions)

    def route(self) -> Fields:
        self._walk()
        route = {"vehicle": self.vehicle.id, "cost": self.report["cost"]}
        route |= _described(self.vehicle.description)
        if self.dimensions:
            route["delivery"] = self._sum(task.delivery for task in self.tasks)
            route["amount"] = list(route["delivery"])
            route["pickup"] = self._sum(task.pickup for task in self.tasks)
        for name in _SUMMED:
            route[name] = sum(step.get(name, 0) for step in self.steps)
        route["priority"] = sum(task.priority for task in self.tasks)
        last = self.steps[-1]
        route |= {name: last[name] for name in ("duration", "distance") if name in last}
        return route | {"steps": self.steps, "violations": _violations(self.steps)}

    def _walk(self) -> None:
        problem = self.problem
        vehicle = self.vehicle
        report = self.report
        self._add_step({"type": "start", **_where(vehicle.start or self.tasks[0].location)})
        pauses: list[Report] = []
        for stop in report["stops"]:
            if stop.get("kind") == "break":
                pauses.append(stop)
                continue
            self._drive(problem.places[stop["id"]], stop["arrival"], pauses)
            self._serve(problem.request.by_stop[stop["id"]], stop)
            pauses = []
        end = self.place if report["end"] is None else problem.places[report["end"]]
        arrival = report["departure"] + report["duration"]
        if pauses and pauses[-1]["start"] + pauses[-1]["length"] > arrival - _TOLERANCE:
            self._drive(end, None, pauses)
        else:
            self._drive(end, arrival, pauses)
        self._add_step({"type": "end", **_where(vehicle.end or self.tasks[-1].location)})

    def _drive(self, target: int, arrival: float | None, pauses: list[Report]) -> None:
        """Drive a leg, and take the breaks on the way or at its end.

        With traffic, only the `arrival` tells how long the leg takes.
        """
        driving = self.travel.duration(self.place, target)
        km = self.km
        if arrival is not None:
            halts = (pause["length"] for pause in pauses if pause["start"] < arrival - _TOLERANCE)
            driving = max(0.0, arrival - self.now - sum(halts))
        length = self.travel.distance(self.place, target)
        left = driving
        for pause in pauses:
            part = min(left, max(0.0, pause["start"] - self.now))
            left -= part
            self.now += part
            self.driven += part
            self.km = km + length * (1 - left / driving if driving else 0)
            self._pause(pause)
        self.now += left
        self.driven += left
        self.place = target
        self.km = km + length

    def _pause(self, pause: Report) -> None:
        """Add a break. The format has no rests, so a rest is a break with an unused id."""
        if stated := self.vehicle.break_names.get(pause["id"]):
            id = stated.id
            description = stated.description
        else:
            ids = [step["id"] for step in self.steps if step["type"] == "break"]
            id = 1 + max([0, *ids, *(b.id for b in self.vehicle.breaks)])
            description = pause["id"]
        head = {"type": "break", **_described(description), "id": id}
        self._add_step(head, pause["start"], service=pause["length"])

    def _serve(self, task: Task, stop: Report) -> None:
        changes = self._sum([task.pickup]), self._sum([task.delivery])
        self.load = [load + on - off for load, on, off in zip(self.load, *changes)]
        head = {"type": task.key.type, **_described(task.description), **_where(task.location)}
        head["id"] = task.key.id
        step = self._add_step(head, stop["start"], stop.get("setup", 0.0), task.service / 60)
        step["job"] = task.key.id  # the old name of the id, which VROOM still writes
        for cause, name in (("lead_time", "early"), ("delay", "late")):  # under soft windows
            if stop.get(name):
                step["violations"].append({"cause": cause, "duration": nearest(60 * stop[name])})

    def _add_step(
        self, head: Fields, start: float | None = None, setup: float = 0.0, service: float = 0.0
    ) -> Fields:
        """Add a step that the vehicle has just reached, and advance the time to the step's end."""
        start = self.now if start is None else start
        arrival = self.problem.timestamp(min(self.now, start))
        step = head | {"setup": nearest(60 * setup), "service": nearest(60 * service)}
        step["waiting_time"] = self.problem.timestamp(start) - arrival
        if self.dimensions:
            step["load"] = list(self.load)
        step |= {"arrival": arrival, "duration": nearest(60 * self.driven), "violations": []}
        if self.problem.source.has_distances:
            step["distance"] = nearest(1000 * self.km)
        self.steps.append(step)
        self.now = start + setup + service
        return step
