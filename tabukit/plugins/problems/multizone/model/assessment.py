"""Recomputes a solution from the input. It shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from tabukit import TOLERANCE, Assessment, InputError
from tabukit.routing import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.multizone.model.problem import MultiZoneProblem

GARAGE = 0  # the garage's place


def paths(problem: "MultiZoneProblem", solution: Any) -> list[list[int]]:
    """The places of each route that has stops. A route may also be given as a list of ids."""
    try:
        routes = [one if isinstance(one, Route) else Route(one) for one in solution]
    except TypeError:
        raise InputError("a multi-zone solution is a list of routes, or of lists of ids") from None
    for number, route in enumerate(routes, 1):
        for id in route.stops:
            if problem.places.get(id, GARAGE) == GARAGE:
                raise InputError(
                    f"route {number} visits {id}, which is not a supply point, a customer or a "
                    "waiting station"
                )
    return [[problem.places[id] for id in route.stops] for route in routes if route.stops]


def assess(problem: "MultiZoneProblem", routes: list[list[int]]) -> Assessment:
    """The cost and the faults of routes that are given as lists of places."""
    reports = [_report(problem, path) for path in routes]
    faults = [
        f"route {number} {fault}"
        for number, (path, report) in enumerate(zip(routes, reports), 1)
        for fault in (*_order_faults(problem, path), *_limit_faults(problem, path, report["stops"]))
    ]
    visits = Counter(place for path in routes for place in path)
    for place in problem.customers:
        if visits[place] != 1:
            times = f"visited {visits[place]} times" if visits[place] else "not visited"
            faults.append(f"customer {problem.ids[place]} is {times}")
    return Assessment(
        cost=math.fsum(report["cost"] for report in reports),
        faults=tuple(faults),
        figures={
            "vehicles": len(routes),
            "distance": math.fsum(report["distance"] for report in reports),
            "trips": sum(visits[place] for place in problem.supply_points),
            "waits": sum(visits[place] for place in problem.waiting_stations),
        },
        details={
            "routes": reports,
            "unserved": [problem.ids[place] for place in problem.customers if not visits[place]],
        },
        lines=tuple(
            f"route {number}: {' '.join(problem.ids[place] for place in path)}"
            for number, path in enumerate(routes, 1)
        ),
    )


def _report(problem: "MultiZoneProblem", path: list[int]) -> dict[str, Any]:
    """A route as the JSON file holds it. It leaves the garage and each station just in time."""
    arcs = list(pairwise([GARAGE, *path, GARAGE]))
    legs = [problem.distance(*arc) for arc in arcs]
    departure = now = float(problem.earliest[path[0]]) - legs[0]
    stops = []
    load = 0.0
    heaviest = 0.0
    for place, leg, (_, following), onward in zip(path, legs, arcs[1:], legs[1:]):
        kind = problem.kinds[place]
        arrival = now + leg
        earliest = float(problem.earliest[place])
        if kind == "customer":
            start = max(arrival, earliest)
            load = load + float(problem.demands[place])
        elif kind == "supply_point":
            start = earliest
            load = 0.0
        else:
            start = max(arrival, float(problem.earliest[following]) - onward)
            load = 0.0
        now = start + float(problem.service[place])
        heaviest = max(heaviest, load)
        stops.append(
            {"id": problem.ids[place], "kind": kind, "arrival": arrival, "start": start}
            | {"load": load}
        )
    by_stations = math.fsum(
        leg
        for leg, arc in zip(legs, arcs)
        if any(problem.kinds[place] == "waiting_station" for place in arc)
    )
    return {
        "depot": problem.ids[GARAGE],
        "end": problem.ids[GARAGE],
        "day": None,
        "departure": departure,
        "duration": now + legs[-1] - departure,
        "distance": math.fsum(legs),
        "cost": problem.vehicle_cost + math.fsum(legs) + problem.station_surcharge * by_stations,
        "load": heaviest,
        "stops": stops,
    }


def _order_faults(problem: "MultiZoneProblem", path: list[int]) -> Iterator[str]:
    """The stops of a route that may not follow the stop before them."""
    ids, kinds = problem.ids, problem.kinds
    zone = GARAGE  # the last stop that was not a customer
    for before, place in pairwise([GARAGE, *path]):
        if kinds[place] == "customer":
            if zone != problem.zones[place]:
                yield f"serves {ids[place]} without its goods from {ids[problem.zones[place]]}"
            continue
        zone = place
        if kinds[before] == "supply_point":
            yield f"goes from {ids[before]} to {ids[place]} without a delivery"
        elif kinds[place] == "waiting_station" and kinds[before] != "customer":
            yield f"waits at {ids[place]}, which it may do only after a customer"


def _limit_faults(
    problem: "MultiZoneProblem", path: list[int], stops: list[dict[str, Any]]
) -> Iterator[str]:
    """The windows, appointments and capacities that a route breaks."""
    for before, place, stop, following in zip([GARAGE, *path], path, stops, [*path[1:], GARAGE]):
        arrival = stop["arrival"]
        latest = float(problem.latest[place])
        reaches = f"reaches {stop['id']} at {arrival:.10g}"
        if arrival > latest + TOLERANCE:
            event = "its window closes" if stop["kind"] == "customer" else "loading starts"
            yield f"{reaches}, after {event} at {latest:.10g}"
        direct = stop["kind"] == "supply_point" and problem.kinds[before] == "customer"
        if direct and arrival < latest - problem.max_wait - TOLERANCE:
            yield f"{reaches}, and may not wait there before {latest - problem.max_wait:.10g}"
        if problem.kinds[following] != "customer" and stop["load"] > problem.capacity + TOLERANCE:
            yield (
                f"is overloaded on the trip that ends at {stop['id']}: it carries "
                f"{stop['load']:.10g}, with a capacity of {problem.capacity:.10g}"
            )
