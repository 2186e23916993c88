"""Explains why a plan leaves out a pair or a group, or a customer in a problem with stations."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tabukit.plugins.problems.routing.model.check import faults, schedule
from tabukit.plugins.problems.routing.model.check.slots import Slots
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.structure import Request

HAS_A_PLACE = "the plan omits it, though there is a place for it"
NO_VEHICLE = "no vehicle that may serve it is left"
UNLIKELY = "it does not fit in the likeliest places"

_SLOTS_PER_ROUTE = 3  # that are tried, at most


def reason(slots: Slots, request: Request, trials: int) -> str:
    """Why a request is left out, as a clause that can follow "because".

    At most `trials` routes are checked in full.
    """
    problem, routes = slots.problem, slots.routes
    bounds = slots.first_slots
    scores = {place: slots.rate(place)[1] for place in request.places}
    insertions = []
    for option in request.options:
        for number in range(len(routes)):
            if all(slots.may_serve(number, place) for place in option):
                own = [scores[place][bounds[number] : bounds[number + 1]] for place in option]
                insertions += [
                    (*insertion, number)
                    for insertion in _likeliest_insertions(slots, number, option, own)
                ]
    verdicts = []
    for _, stops, number in sorted(insertions)[:trials]:
        route = attrs.evolve(routes[number], stops=[problem.ids[place] for place in stops])
        times = schedule.of_route(problem, route.vehicle(problem), stops, None)
        if not (broken := list(faults.of_route(problem, route, times))):
            return HAS_A_PLACE
        verdicts.append((len(broken), f"with it {slots.name(number)} {broken[0]}"))
    if not verdicts:
        return NO_VEHICLE
    return f"{UNLIKELY}: {min(verdicts, key=lambda one: one[0])[1]}"


def _likeliest_insertions(
    slots: Slots, number: int, option: Sequence[int], scores: list[Array]
) -> Iterator[tuple[float, list[int]]]:
    """The few best ways to insert a customer or a pair in a route: each a score and the new stops.

    `scores` has an array for each place of the `option`, with a score for each slot of the route.
    """
    problem = slots.problem
    route = slots.routes[number]
    stops = route.places(problem)
    if len(option) == 1:
        for slot in np.argsort(scores[0])[:_SLOTS_PER_ROUTE].tolist():
            yield scores[0][slot], [*stops[:slot], option[0], *stops[slot:]]
        for place, station in problem.structure.stations.items():
            if stops and (route.vehicle_type or 0) in station.vehicles:
                trip = 2 * problem.travel(route.vehicle(problem)).duration(place, option[0])
                yield trip, [*stops, place, option[0]]
        return
    both = scores[0][:, None] + scores[1]
    both[np.tri(len(both), k=-1, dtype=bool)] = np.nan
    for cell in np.argsort(both, axis=None)[: min(_SLOTS_PER_ROUTE, len(both))].tolist():
        first, second = divmod(cell, len(both))
        middle = [option[0], *stops[first:second], option[1]]
        yield both[first, second], [*stops[:first], *middle, *stops[second:]]
