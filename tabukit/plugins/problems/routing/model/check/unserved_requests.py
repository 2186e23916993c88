"""Why a plan leaves out a request, where visits move together or vehicles call at stations."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tabukit.plugins.problems.routing.model.check import faults, schedule
from tabukit.plugins.problems.routing.model.check.slots import Openings
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.structure import Request

HAS_A_PLACE = "the plan omits it, though there is a place for it"
NO_VEHICLE = "no vehicle that may serve it is left"
UNLIKELY = "it does not fit in the likeliest places"

_PLACES_IN_A_ROUTE = 3


def reason(openings: Openings, request: Request, trials: int) -> str:
    """A clause that can follow "because", after checking a route so many times at most."""
    problem, routes, bounds = openings.problem, openings.routes, openings.first_slots
    scores = {place: openings.rate(place)[1] for place in request.places}
    ways = []
    for option in request.options:
        for number in range(len(routes)):
            if all(openings.may_serve(number, place) for place in option):
                own = [scores[place][bounds[number] : bounds[number + 1]] for place in option]
                ways += [(*way, number) for way in _likeliest_ways(openings, number, option, own)]
    verdicts = []
    for _, stops, number in sorted(ways)[:trials]:
        route = attrs.evolve(routes[number], stops=[problem.ids[place] for place in stops])
        times = schedule.of_route(problem, route.vehicle(problem), stops, None)
        if not (broken := list(faults.of_route(problem, route, times))):
            return HAS_A_PLACE
        verdicts.append((len(broken), f"with it {openings.name(number)} {broken[0]}"))
    if not verdicts:
        return NO_VEHICLE
    return f"{UNLIKELY}: {min(verdicts, key=lambda one: one[0])[1]}"


def _likeliest_ways(
    openings: Openings, number: int, option: Sequence[int], scores: list[Array]
) -> Iterator[tuple[float, list[int]]]:
    """A route's stops with a customer or a pair put in, for the few least scores. Those are by
    place of the option and position in the route."""
    problem = openings.problem
    route = openings.routes[number]
    stops = route.places(problem)
    if len(option) == 1:
        for slot in np.argsort(scores[0])[:_PLACES_IN_A_ROUTE].tolist():
            yield scores[0][slot], [*stops[:slot], option[0], *stops[slot:]]
        for place, station in problem.structure.stations.items():
            if stops and (route.vehicle_type or 0) in station.vehicles:
                trip = 2 * problem.travel(route.vehicle(problem)).duration(place, option[0])
                yield trip, [*stops, place, option[0]]
        return
    both = scores[0][:, None] + scores[1]
    both[np.tri(len(both), k=-1, dtype=bool)] = np.nan
    for cell in np.argsort(both, axis=None)[: min(_PLACES_IN_A_ROUTE, len(both))].tolist():
        first, second = divmod(cell, len(both))
        middle = [option[0], *stops[first:second], option[1]]
        yield both[first, second], [*stops[:first], *middle, *stops[second:]]
