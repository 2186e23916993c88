"""A solution to a routing problem is a tuple of routes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs

from tabukit import InputError

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def _as_ids(stops: Iterable[Any]) -> tuple[str, ...]:
    return tuple(map(str, stops))


@attrs.frozen
class Route:
    """The customers that one vehicle visits, by id and in order. The depot is not among them."""

    stops: tuple[str, ...] = attrs.field(converter=_as_ids)
    depot: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    day: int | None = None  # from 1, in periodic problems only
    vehicle_type: int | None = None  # a position in the problem's fleet
    departure: float | None = None  # None: whenever suits the route best


def resolve(problem: "RoutingProblem", solution: Any) -> tuple[Route, ...]:
    """The routes that have stops, each with its depot and vehicle type.

    A route may also be given as a list of ids.
    """
    try:
        routes = [one if isinstance(one, Route) else Route(one) for one in solution]
    except TypeError:
        raise InputError("a routing solution is a list of routes, or of lists of ids") from None
    return tuple(
        _completed(problem, route, number) for number, route in enumerate(routes, 1) if route.stops
    )


def _completed(problem: "RoutingProblem", route: Route, number: int) -> Route:
    fitting = [
        index
        for index, vehicle in enumerate(problem.fleet)
        if route.vehicle_type in (None, index) and route.depot in (None, vehicle.depot)
    ]
    if not fitting:
        kind = "" if route.vehicle_type is None else f" of type {route.vehicle_type}"
        home = "" if route.depot is None else f" at {route.depot}"
        raise InputError(f"route {number}: the fleet has no vehicle{kind}{home}")
    if len(fitting) > 1:
        raise InputError(f"route {number} must say which depot and vehicle type it uses")
    for id in route.stops:
        if id not in problem.places or not problem.patterns[problem.places[id]]:
            raise InputError(f"route {number} visits {id}, which is not a customer")
    if route.day not in (range(1, problem.days + 1) if problem.periodic else (None, 1)):
        days = f"days 1 to {problem.days}" if problem.periodic else "no days"
        raise InputError(f"route {number} is on day {route.day}, and the problem has {days}")
    return attrs.evolve(
        route,
        depot=problem.fleet[fitting[0]].depot,
        vehicle_type=fitting[0],
        day=route.day if problem.periodic else None,
    )
