"""A route, and how the routes that a caller gives are checked and completed."""

import logging
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from tabukit import InputError
from tabukit.plugins.problems.routing.model.fleet import VehicleType

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


_MOST_NAMED = 12
_LOG = logging.getLogger("tabukit")


def _as_ids(stops: Iterable[Any]) -> tuple[str, ...]:
    return tuple(map(str, stops))


@attrs.frozen
class Route:
    """The stops that one vehicle makes, in order. A solution of a routing problem is a tuple of
    routes.

    In a result, every route has its `depot` and `vehicle_type`. A route that you pass to `check` or
    as a start needs only enough of the two to tell which type of vehicle drives it.
    """

    stops: tuple[str, ...] = attrs.field(converter=_as_ids)
    """The ids of the stops, as text, without the depots at the two ends. A depot is among them only
    where the vehicle calls there on its way, as it does to reload."""

    depot: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    """The id of the depot where the route starts."""

    day: int | None = None
    """The day, counted from 1, in a periodic problem. None in any other."""

    vehicle_type: int | None = None
    """The type of vehicle, as a position in the problem's `fleet`."""

    departure: float | None = None
    """When the route starts, or None for the best time. Under hard windows the vehicle still leaves
    later than this where that saves waiting."""

    def vehicle(self, problem: "RoutingProblem") -> VehicleType:
        """The route's type of vehicle in `problem`.

        It is the first type if the route names none.
        """
        return problem.fleet[self.vehicle_type or 0]

    def places(self, problem: "RoutingProblem") -> list[int]:
        """The stops as places, which are positions in the arrays of `problem`."""
        return [problem.places[id] for id in self.stops]

    def customers(self, problem: "RoutingProblem") -> list[int]:
        """The places of `problem` that the route serves, without its calls at stations."""
        return [place for place in self.places(problem) if place not in problem.structure.stations]

    def path(self, problem: "RoutingProblem") -> list[int]:
        """All the places of `problem` that the vehicle passes: its depot, the stops, and its end if
        it returns."""
        start, end = problem.ends(vehicle := self.vehicle(problem))
        return [start, *self.places(problem), *[end] * vehicle.returns]


@attrs.frozen
class OrphanedRoute(Route):
    """A route whose vehicle is no longer in the fleet. The check refuses it, and a search that
    starts from it plans its stops anew."""

    reason: str = attrs.field(kw_only=True)


def named(ids: Sequence[str]) -> str:
    """Some ids as a message lists them. A long list is cut short."""
    more = f" and {len(ids) - _MOST_NAMED} more" if len(ids) > _MOST_NAMED else ""
    return ", ".join(ids[:_MOST_NAMED]) + more


def resolve(problem: "RoutingProblem", solution: Any) -> tuple[Route, ...]:
    """The routes that have stops, each with its depot and vehicle type.

    A route may also be given as a list of ids.
    """
    routes = enumerate(_as_routes(solution), 1)
    return tuple(_completed(problem, route, number) for number, route in routes if route.stops)


def adapt(problem: "RoutingProblem", solution: Any) -> tuple[Route, ...]:
    """Like `resolve`, for a plan of an earlier version of the problem. Stops and vehicles that no
    longer exist are left out, with a warning."""
    routes = _as_routes(solution)
    kept = []
    known = {problem.ids[place] for place in (*problem.customers, *problem.structure.stations)}
    visited = dict.fromkeys(id for route in routes for id in route.stops)
    if gone := [id for id in visited if id not in known]:
        listed = ", ".join(map(repr, gone[:10])) + ", ..." * (len(gone) > 10)
        if len(gone) == len(visited):
            raise InputError(f"the start is another problem's: it visits only {listed}")
        _LOG.warning("warning: the start visits %s, which the problem no longer has", listed)
    for number, route in enumerate(routes, 1):
        if stops := [id for id in route.stops if id in known]:
            try:
                kept.append(_completed(problem, attrs.evolve(route, stops=stops), number))
            except InputError as error:
                _LOG.warning("warning: the stops of a route are planned anew, since %s", error)
    return tuple(kept)


def _as_routes(solution: Any) -> list[Route]:
    try:
        return [one if isinstance(one, Route) else Route(one) for one in solution]
    except TypeError:
        raise InputError("a routing solution is a list of routes, or of lists of ids") from None


def _completed(problem: "RoutingProblem", route: Route, number: int) -> Route:
    """The route with its depot and vehicle type filled in. Errors call it by its `number`."""
    if isinstance(route, OrphanedRoute):
        raise InputError(f"route {number}: {route.reason}")
    fitting = [
        index
        for index, vehicle in enumerate(problem.fleet)
        if route.vehicle_type in (None, index) and route.depot in (None, vehicle.depot)
    ]
    fitting = [*dict.fromkeys(problem.locks.origins[index] for index in fitting)]
    if not fitting:
        of_type = "" if route.vehicle_type is None else f" of type {route.vehicle_type}"
        at_depot = "" if route.depot is None else f" at {route.depot}"
        raise InputError(f"route {number}: the fleet has no vehicle{of_type}{at_depot}")
    if len(fitting) > 1:
        raise InputError(f"route {number} must say which depot and vehicle type it uses")
    for id in route.stops:
        place = problem.places.get(id)
        if place is None or not (problem.patterns[place] or place in problem.structure.stations):
            raise InputError(f"route {number} visits {id}, which is not a customer")
    if route.day not in (range(1, problem.days + 1) if problem.periodic else (None, 1)):
        days = f"days 1 to {problem.days}" if problem.periodic else "no days"
        raise InputError(f"route {number} is on day {route.day}, and the problem has {days}")
    places = route.places(problem)
    return attrs.evolve(
        route,
        depot=problem.fleet[fitting[0]].depot,
        vehicle_type=problem.locks.vehicle_type_of(fitting[0], places),
        day=route.day if problem.periodic else None,
    )
