"""The view of a routing plan or a multi-zone plan, from its problem and its assessment."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from tabukit import Assessment, Floats
from tabukit.multizone import MultiZoneProblem
from tabukit.plugins.reports.view import Itinerary, Load, Place, PlanView, Stop
from tabukit.plugins.reports.wording import Times, legible
from tabukit.routing import RoutingProblem

Routed = RoutingProblem | MultiZoneProblem
Report = Mapping[str, Any]  # a route, as the JSON file holds it


def view_of(problem: Routed, assessment: Assessment) -> PlanView:
    if isinstance(problem, RoutingProblem):
        return _of_routing(problem, assessment)
    kinds = [kind.replace("garage", "depot").replace("_", " ") for kind in problem.kinds]
    places = _places(problem, kinds, [""] * len(kinds), [problem.demands])
    limits = [[problem.capacity] for _ in assessment.details["routes"]]
    return attrs.evolve(_view(problem, assessment, places, limits), load_names=("demand",))


def _of_routing(problem: RoutingProblem, assessment: Assessment) -> PlanView:
    loads = ({"": problem.demands} if problem.demands.any() else {}) | problem.loads
    kinds = ["customer" if patterns else "depot" for patterns in problem.patterns]
    places = _places(problem, kinds, problem.labels, list(loads.values()))
    vehicles = [problem.fleet[report["vehicle_type"]] for report in assessment.details["routes"]]
    limits = [
        [capacity for name, _, capacity in problem.dimensions(vehicle) if name in loads]
        for vehicle in vehicles
    ]
    return attrs.evolve(
        _view(problem, assessment, places, limits),
        load_names=tuple(legible(name) or "demand" for name in loads),
        times=Times(problem.clock, problem.epoch),
        periodic=problem.periodic,
        geographic=problem.geographic and problem.coordinates is not None,
        unit="km" if problem.geographic and problem.distances is None else "",
        distances=problem.distances if problem.coordinates is None else None,
    )


def _places(
    problem: Routed, kinds: Sequence[Any], labels: Sequence[str], loads: Sequence[Floats]
) -> tuple[Place, ...]:
    points = None if problem.coordinates is None else problem.coordinates.tolist()
    return tuple(
        Place(
            id=id,
            kind=kinds[at],
            label=labels[at],
            point=None if points is None else (points[at][0], points[at][1]),
            earliest=float(problem.earliest[at]),
            latest=float(problem.latest[at]),
            demands=tuple(float(load[at]) for load in loads if kinds[at] == "customer"),
        )
        for at, id in enumerate(problem.ids)
    )


def _view(
    problem: Routed, assessment: Assessment, places: tuple[Place, ...], limits: list[list[float]]
) -> PlanView:
    """What both problems have. `limits` holds each route's capacities."""
    routes, reasons = [], assessment.details.get("reasons", {})
    for number, (report, capacities) in enumerate(zip(assessment.details["routes"], limits), 1):
        stops = _loaded(list(_stops(problem, report, places)), len(capacities))
        peaks = map(max, zip(*(stop.on_board for stop in stops if stop.on_board)))
        routes.append(
            Itinerary(
                number=number,
                vehicle=report.get("vehicle", ""),
                vehicle_traits=report.get("vehicle_traits", ""),
                stops=stops,
                loads=tuple(map(Load, peaks, capacities)),
                remarks=tuple(map(legible, filter(None, report.get("constraints", {}).values()))),
                **{name: report[name] for name in ("day", "distance", "duration", "cost")},
            )
        )
    return PlanView(
        places=places,
        routes=tuple(routes),
        faults=tuple(map(legible, assessment.faults)),
        left_out={
            places[problem.places[id]]: legible(reasons.get(id, "no route visits it"))
            for id in assessment.details["unserved"]
        },
    )


def _stops(problem: Routed, report: Report, places: Sequence[Place]) -> Iterator[Stop]:
    here, begins = problem.places[report["depot"]], float(report["departure"])
    loading = float(problem.service[here])
    yield Stop(place=places[here], start=begins if loading else None, departure=begins + loading)
    for call in report["stops"]:
        before, here = here, problem.places[call["id"]]
        yield Stop(
            place=places[here],
            arrival=call["arrival"],
            start=call["start"],
            departure=call["start"] + float(problem.service[here]),
            leg=problem.distance(before, here),
        )
    if report["end"] is not None:
        end, returns = problem.places[report["end"]], begins + report["duration"]
        yield Stop(place=places[end], arrival=returns, leg=problem.distance(here, end))


def _loaded(stops: list[Stop], dimensions: int) -> tuple[Stop, ...]:
    """A vehicle leaves each stop with the goods of the customers who come next in a row."""
    on_board, loaded = (0.0,) * dimensions, []
    for stop in reversed(stops):
        loaded.append(attrs.evolve(stop, on_board=on_board))
        if stop.place.kind == "customer":
            on_board = tuple(map(math.fsum, zip(on_board, stop.place.demands)))
        else:
            on_board = (0.0,) * dimensions
    return tuple(reversed(loaded))
