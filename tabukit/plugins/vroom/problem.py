"""A routing problem that remembers its request, and counts costs as VROOM does."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any, Self

import attrs

from tabukit import Assessment, InputError
from tabukit.plugins.vroom import plans
from tabukit.plugins.vroom.plans import StatedSolution, VehicleRoute
from tabukit.plugins.vroom.request import Request, Vehicle
from tabukit.routing import Route, RoutingProblem

_MAX_NAMED = 20  # tasks that the terminal names as left out
_ROUTE = re.compile(r"\broute (\d+)")


@attrs.frozen(kw_only=True)
class Source:
    """What a problem keeps of its request, in order to write a solution."""

    request: Request
    origin: int  # the request's second that is the problem's minute 0
    has_distances: bool  # False if any profile has minutes of travel in place of distances
    seconds: float  # the time that reading took


class VroomProblem(RoutingProblem):
    """The problem of a request in VROOM's format, as `read` makes it.

    Every task has a prize. An assessment's cost is VROOM's, and its surcharge holds the prizes of
    the tasks that are left out. Vehicles that differ only in their ids are one type.
    """

    def __init__(self, source: Source, **arguments: Any) -> None:
        self._source = source
        super().__init__(**arguments)

    @property
    def source(self) -> Source:
        return self._source

    @property
    def request(self) -> Request:
        return self._source.request

    def timestamp(self, minutes: float) -> int:
        """A time of the problem, in the request's seconds."""
        return self._source.origin + nearest(minutes * 60)

    def show_time(self, time: float) -> str:
        """A time as text, with its seconds if it has any."""
        if not 0 <= time < math.inf:
            return super().show_time(time)
        minutes, seconds = divmod(nearest(60 * time), 60)
        return super().show_time(minutes) + (f":{seconds:02}" if seconds else "")

    def show_span(self, span: float) -> str:
        return f"{60 * span:.3g} s" if span < 2 else super().show_span(span)

    def configure(self, **options: Any) -> Self:
        if "vehicles" in options:
            raise InputError("a request in VROOM's format lists its vehicles; leave out --vehicles")
        if options.get("now") is not None or options.get("under_way"):
            raise InputError(
                "a request in VROOM's format is not planned again with --now. Give each vehicle "
                "its present start and time window in the request instead"
            )
        if options.get("objective") == "vehicles":
            raise InputError(
                "every task of a request in VROOM's format is optional, so the fewest vehicles "
                "are none. Give the vehicles a fixed cost instead"
            )
        return super().configure(**options)

    def own_start(self) -> tuple[Route, ...] | None:
        routes = tuple(
            VehicleRoute(
                [key.stop for key in vehicle.steps], vehicle_type=kind, vehicle_id=vehicle.id
            )
            for kind, alike in enumerate(self.request.kinds)
            for vehicle in alike
            if vehicle.steps
        )
        return routes or None

    def require_valid_steps(self) -> None:
        """As VROOM does, refuse a starting plan that breaks a rule."""
        if not (routes := self.own_start()):
            return
        vehicles = self.vehicles_of(routes)
        if faults := [_by_vehicle(fault, vehicles) for fault in self.assess(routes).faults]:
            raise InputError("\n  ".join(["the vehicles' steps are not a valid plan:", *faults]))

    def decode(self, document: Mapping[str, Any]) -> tuple[Route, ...]:
        if "code" in document or "summary" in document:
            return plans.decode_solution(self, document)
        return plans.decode_result(self, document, super().decode)

    def carry_over(self, solution: Any, origin: Any) -> Any:
        if isinstance(origin, VroomProblem) and origin is not self:
            return self.decode(origin.assess(solution).details)
        return super().carry_over(solution, origin)

    def vehicles_of(self, routes: Collection[Any]) -> list[Vehicle]:
        """Each route's vehicle. A route that names none takes the first free one of its type."""
        by_id = {vehicle.id: vehicle for vehicle in self.request.vehicles}
        named = [by_id.get(getattr(route, "vehicle_id", -1)) for route in routes]
        taken = {vehicle.id for vehicle in named if vehicle}
        vehicles = []
        for route, vehicle in zip(routes, named):
            alike = self.request.kinds[getattr(route, "vehicle_type", None) or 0]
            vehicle = vehicle or next(
                (other for other in alike if other.id not in taken), alike[-1]
            )
            taken.add(vehicle.id)
            vehicles.append(vehicle)
        return vehicles

    def assess(self, solution: Any) -> Assessment:
        generic = super().assess(solution)
        routes = [
            route for route in solution if len(route.stops if isinstance(route, Route) else route)
        ]
        vehicles = self.vehicles_of(routes)
        reports = []
        lines = []
        rows = zip(generic.details["routes"], vehicles, generic.lines)
        for number, (report, vehicle, line) in enumerate(rows, 1):
            reports.append(report | {"vehicle": vehicle.name, "cost": self._cost(report, vehicle)})
            lines.append(f"route {number} ({vehicle.name}): {line.partition('): ')[2]}")
        reasons = {
            id: _reworded(reason, vehicles) for id, reason in generic.details["reasons"].items()
        }
        cost = sum(report["cost"] for report in reports)
        served = [task for id, task in self.request.by_stop.items() if id not in reasons]
        figures = {name: value for name, value in generic.figures.items() if name != "left_out"}
        figures |= {"assigned": len(served), "unassigned": len(reasons)}
        figures["priority"] = sum(task.priority for task in served)
        forgone = sum(self.request.by_stop[id].priority for id in reasons)
        faults = [*generic.faults, *_overused(reports)]
        if isinstance(solution, StatedSolution):
            faults += plans.false_claims(self, solution, cost, reasons)
        return Assessment(
            cost=float(cost),
            surcharge=generic.cost - cost if math.isfinite(cost) else 0.0,
            rank=forgone * (self.size + 1) + len(reasons),
            faults=tuple(faults),
            figures=figures,
            details={**generic.details, "routes": reports, "reasons": reasons},
            lines=(*lines, *self._left_out(reasons)),
        )

    def _cost(self, report: Mapping[str, Any], vehicle: Vehicle) -> float:
        """A route's cost as a whole number. VROOM rounds travel and work costs separately."""
        if not math.isfinite(report["cost"]):
            return math.inf
        seconds = sum(pause.service for pause in vehicle.breaks)
        for stop in report["stops"]:
            if stop.get("kind") != "break":
                seconds += self.request.by_stop[stop["id"]].service
                seconds += nearest(stop.get("setup", 0) * 60)
        rest = report["cost"] - seconds * vehicle.per_task_hour / 3600
        rounded = nearest(rest) if self.request.is_timed else math.floor(rest + 1e-6)
        return rounded + seconds * vehicle.per_task_hour // 3600

    def _left_out(self, reasons: Mapping[str, str]) -> list[str]:
        """The terminal's lines about unassigned tasks. A shipment has one line."""
        tasks = [self.request.by_stop[id] for id in reasons]
        lines = [
            f"left out: {task.key}{f' and {task.partner}' if task.partner else ''}, because "
            + reasons[task.key.stop]
            for task in tasks
            if task.key.type != "delivery"
        ]
        if (more := len(lines) - _MAX_NAMED) > 0:
            lines[_MAX_NAMED:] = [f"left out: {more} more, which a plan's file lists with reasons"]
        return lines


def _by_vehicle(text: str, vehicles: list[Vehicle]) -> str:
    """The text with each route's number replaced by its vehicle, as a solution names routes."""
    return _ROUTE.sub(lambda found: vehicles[int(found[1]) - 1].name, text)


def _reworded(reason: str, vehicles: list[Vehicle]) -> str:
    """Why a task is left out, without the prizes that VROOM's users know nothing of."""
    if not reason.startswith("it is optional"):
        return _by_vehicle(reason, vehicles)
    if reason.endswith("there is a place for it"):
        return "the plan omits it, though there is a place for it"
    return "the search found no place for it"


def _overused(reports: list[dict[str, Any]]) -> Iterator[str]:
    for name, count in Counter(report["vehicle"] for report in reports).items():
        if count > 1:
            yield f"{name} has {count} routes"


def nearest(value: float) -> int:
    """The nearest whole number. Halves round up, also just below a half after a change of unit."""
    return math.floor(value + 0.5 + 1e-6)
