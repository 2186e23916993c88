"""Why a plan leaves out a request, where visits move together or vehicles call at stations."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit.plugins.problems.routing.model import faults, schedule
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.model.structure import Request

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_PLACES_IN_A_ROUTE = 3
_MOST_TRIED = 24


def reason(problem: "RoutingProblem", routes: Sequence[Route], request: Request) -> str:
    """A clause that can follow "because". `routes` ends with an empty one of each free type."""
    trials = [
        (detour, number, stops)
        for option in request.options
        for number, route in enumerate(routes)
        if all(problem.may_serve(route.vehicle_type or 0, place) for place in option)
        for detour, stops in _shortest_ways(problem, route, option)
    ]
    verdicts = []
    for _, number, stops in sorted(trials)[:_MOST_TRIED]:
        route = attrs.evolve(routes[number], stops=[problem.ids[place] for place in stops])
        times = schedule.of_route(problem, route.vehicle(problem), stops, None)
        if not (broken := list(faults.of_route(problem, route, times))):
            return "the plan omits it, though there is a place for it"
        name = f"route {number + 1}" if routes[number].stops else "an unused vehicle"
        verdicts.append((len(broken), f"with it {name} {broken[0]}"))
    if not verdicts:
        return "no vehicle that may serve it is left"
    return f"it does not fit in the likeliest places: {min(verdicts, key=lambda one: one[0])[1]}"


def _shortest_ways(
    problem: "RoutingProblem", route: Route, option: Sequence[int]
) -> Iterator[tuple[float, list[int]]]:
    """The route's stops with a customer or a pair put in, for the few least detours."""
    stops, path = route.places(problem), route.path(problem)
    path += [path[-1]] * (len(path) == len(stops) + 1)  # an open route
    detours = [_detours(problem, path, place) for place in option]
    if len(option) == 1:
        for slot in np.argsort(detours[0])[:_PLACES_IN_A_ROUTE].tolist():
            yield detours[0][slot], [*stops[:slot], option[0], *stops[slot:]]
        for place, station in problem.structure.stations.items():
            if stops and (route.vehicle_type or 0) in station.vehicles:
                yield 2 * problem.distance(place, option[0]), [*stops, place, option[0]]
        return
    both = detours[0][:, None] + detours[1]
    both[np.tril_indices(len(both), -1)] = np.nan
    for cell in np.argsort(both, axis=None)[: min(_PLACES_IN_A_ROUTE, len(both))].tolist():
        first, second = divmod(cell, len(both))
        middle = [option[0], *stops[first:second], option[1]]
        yield both[first, second], [*stops[:first], *middle, *stops[second:]]


def _detours(problem: "RoutingProblem", path: list[int], place: int) -> np.ndarray:
    there = np.minimum(problem.distance_table(path[:-1], [place])[:, 0], 1e300)
    onward = np.minimum(problem.distance_table([place], path[1:])[0], 1e300)
    return there + onward - [min(problem.distance(*arc), 1e300) for arc in pairwise(path)]
