"""Recomputes a solution from the input. It shares no code with the search."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from tabukit import TOLERANCE, Assessment
from tabukit.plugins.problems.routing.model import schedule
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def assess(problem: "RoutingProblem", routes: tuple[Route, ...]) -> Assessment:
    faults: list[str] = []
    reports = [_report(problem, route, number, faults) for number, route in enumerate(routes, 1)]
    days = defaultdict(list)
    for route in routes:
        for id in route.stops:
            days[id].append(route.day or 1)
    faults += [*_fleet_faults(problem, routes), *_visit_faults(problem, days)]
    absent = [place for place in problem.customers if problem.ids[place] not in days]
    missed = [prize for prize in problem.prizes[absent].tolist() if prize < math.inf]
    distance = math.fsum(report["distance"] for report in reports)
    return Assessment(
        cost=math.fsum([*(report["cost"] for report in reports), *missed]),
        faults=tuple(faults),
        figures={"vehicles": len(routes), "distance": distance},
        details={"routes": reports, "unserved": [problem.ids[place] for place in absent]},
        lines=tuple(_line(problem, route, number) for number, route in enumerate(routes, 1)),
    )


def _report(
    problem: "RoutingProblem", route: Route, number: int, faults: list[str]
) -> dict[str, Any]:
    """A route as the JSON file holds it. What it breaks is added to `faults`."""
    vehicle, ids = problem.fleet[route.vehicle_type or 0], problem.ids
    (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
    stops = [problem.places[id] for id in route.stops]
    path = [start, *stops, end]
    legs = [problem.distance(*arc) for arc in pairwise(path)]
    loads = list(accumulate(problem.demands[stops].tolist()))
    departure = opens if route.departure is None else route.departure
    times = schedule.shortest(problem, path, departure, closes)

    def limit(amount: float, most: float, fault: str) -> None:
        if amount > most + TOLERANCE:
            faults.append(f"route {number} " + fault.format(f"{amount:.10g}", f"{most:.10g}"))

    for leg, (origin, target) in zip(legs, pairwise(path)):
        if math.isinf(leg) or (
            problem.durations is not None and math.isinf(problem.duration(origin, target))
        ):
            faults.append(f"route {number} needs the missing arc {ids[origin]} to {ids[target]}")
    limit(loads[-1], vehicle.capacity, "is overloaded: it carries {}, with a capacity of {}")
    limit(times.duration, vehicle.max_duration, "lasts {}, over the limit of {}")
    limit(opens, departure, "leaves at {1}, before its shift starts at {0}")
    for place, time in zip(stops, times.starts):
        if time > problem.latest[place] + TOLERANCE:
            faults.append(
                f"route {number} reaches {ids[place]} at {time:.10g}, after its window closes "
                f"at {problem.latest[place]:.10g}"
            )
    limit(times.starts[-1], closes, "returns at {}, after its shift ends at {}")
    return {
        "depot": route.depot,
        "day": route.day,
        "vehicle_type": route.vehicle_type,
        "departure": times.departure,
        "duration": times.duration,
        "distance": math.fsum(legs),
        "cost": vehicle.fixed_cost + vehicle.distance_cost * math.fsum(legs),
        "load": loads[-1],
        "stops": [
            {"id": id, "arrival": arrival, "start": begin, "load": load}
            for id, arrival, begin, load in zip(route.stops, times.arrivals, times.starts, loads)
        ],
    }


def _fleet_faults(problem: "RoutingProblem", routes: tuple[Route, ...]) -> Iterator[str]:
    for (index, day), used in Counter((r.vehicle_type or 0, r.day) for r in routes).items():
        vehicle = problem.fleet[index]
        if used > vehicle.available:
            when = f" on day {day}" if day else ""
            yield f"depot {vehicle.depot} uses {used} vehicles{when}, and has {vehicle.count}"


def _visit_faults(problem: "RoutingProblem", days: dict[str, list[int]]) -> Iterator[str]:
    for place in problem.customers:
        id = problem.ids[place]
        if id not in days:
            if problem.prizes[place] == math.inf:
                yield f"customer {id} is not visited"
        elif tuple(sorted(days[id])) not in problem.patterns[place]:
            if problem.periodic:
                yield f"customer {id} is visited on days {sorted(days[id])}, which is no pattern"
            else:
                yield f"customer {id} is visited {len(days[id])} times"


def _line(problem: "RoutingProblem", route: Route, number: int) -> str:
    notes = [f"day {route.day}"] * problem.periodic
    notes += [f"depot {route.depot}"] * (len(problem.depots) > 1)
    where = f" ({', '.join(notes)})" if notes else ""
    return f"route {number}{where}: {' '.join(route.stops)}"
