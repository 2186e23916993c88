"""Tidies plans on their way into the search and out of it, where visits move together."""

import attrs

from tabukit.plugins.problems.routing.model.check import faults, schedule
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.search.network import Network


def whole_requests(network: Network, routes: dict[int, list[int]]) -> dict[int, list[int]]:
    """The visits of each route, without broken pairs, any further member of a group, and the calls
    of a route that serves no customer."""
    served: set[int] = set()
    kept = {}
    for route, visits in routes.items():
        trip = 0
        trips = {}  # by visit so far, its trip
        whole = set()
        for visit in visits:
            trip += int(network.ends_trip[visit])
            trips[visit] = trip
            partner = int(network.partner[visit])
            completes = partner < 0 or (
                not network.goes_first[visit] and trips.get(partner) == trip
            )
            leader = int(network.leader[network.place[visit]])
            if visit < network.first_station and completes and leader not in served:
                served.add(leader)
                whole |= {visit, partner}
        stations = network.first_station if whole else network.visits
        kept[route] = [visit for visit in visits if visit in whole or visit >= stations]
    return kept


def without_idle_reloads(problem: RoutingProblem, route: Route) -> Route:
    """A reload at the depot where the vehicle already is, or where it ends next, is idle.

    They stay if the route is worse without them. One may be quicker than the loading at the start,
    and so get late goods away sooner, or it may pass time that soft windows would charge for.
    """
    vehicle = route.vehicle(problem)
    stops = list[str]()
    for id in route.stops:
        here = stops[-1] if stops else vehicle.depot
        if id != here or not problem.structure.ends_trip(problem.places[id]):
            stops.append(id)
    if stops and stops[-1] == vehicle.end and vehicle.returns:
        stops.pop()
    tidy = attrs.evolve(route, stops=stops or route.stops)
    return route if tidy == route else min(tidy, route, key=lambda one: _standing(problem, one))


def _standing(problem: RoutingProblem, route: Route) -> tuple[bool, float]:
    """Whether a route has a fault, and what soft windows charge it."""
    places = route.places(problem)
    times = schedule.of_route(problem, route.vehicle(problem), places, None)
    penalty = schedule.penalty(problem, places, times.starts[:-1])
    return any(faults.of_route(problem, route, times)), round(penalty, 6)
