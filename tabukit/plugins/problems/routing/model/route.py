"""A solution to a routing problem is a tuple of routes."""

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
    """The customers that one vehicle visits, by id and in order. A depot is among them only where
    the vehicle calls there on its way, as it does to reload."""

    stops: tuple[str, ...] = attrs.field(converter=_as_ids)
    depot: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    day: int | None = None  # from 1, in periodic problems only
    vehicle_type: int | None = None  # a position in the problem's fleet
    departure: float | None = None  # None: whenever suits the route best

    def vehicle(self, problem: "RoutingProblem") -> VehicleType:
        return problem.fleet[self.vehicle_type or 0]

    def places(self, problem: "RoutingProblem") -> list[int]:
        """The stops, as positions in the problem's arrays."""
        return [problem.places[id] for id in self.stops]

    def customers(self, problem: "RoutingProblem") -> list[int]:
        """The same without the calls at stations, such as reloads."""
        return [one for one in self.places(problem) if one not in problem.structure.stations]

    def path(self, problem: "RoutingProblem") -> list[int]:
        """The same from the depot on, and to the route's end if the vehicle returns."""
        start, end = problem.ends(vehicle := self.vehicle(problem))
        return [start, *self.places(problem), *[end] * vehicle.returns]


@attrs.frozen
class Stranded(Route):
    """A route of a plan whose vehicle is gone. A check refuses it, and a start plans it anew."""

    reason: str = attrs.field(kw_only=True)


def named(ids: Sequence[str]) -> str:
    """Some stops, as a fault lists them."""
    more = f" and {len(ids) - _MOST_NAMED} more" if len(ids) > _MOST_NAMED else ""
    return ", ".join(ids[:_MOST_NAMED]) + more


def resolve(problem: "RoutingProblem", solution: Any) -> tuple[Route, ...]:
    """The routes that have stops, each with its depot and vehicle type.

    A route may also be given as a list of ids.
    """
    routes = enumerate(_routes(solution), 1)
    return tuple(_completed(problem, route, number) for number, route in routes if route.stops)


def adapt(problem: "RoutingProblem", solution: Any) -> tuple[Route, ...]:
    """The same for a plan of an earlier version of the problem: what is gone is left out."""
    routes, kept = _routes(solution), []
    customers = {problem.ids[place] for place in (*problem.customers, *problem.structure.stations)}
    visited = dict.fromkeys(id for route in routes for id in route.stops)
    if gone := [id for id in visited if id not in customers]:
        named = ", ".join(map(repr, gone[:10])) + ", ..." * (len(gone) > 10)
        if len(gone) == len(visited):
            raise InputError(f"the start is another problem's: it visits only {named}")
        _LOG.warning("warning: the start visits %s, which the problem no longer has", named)
    for number, route in enumerate(routes, 1):
        if stops := [id for id in route.stops if id in customers]:
            try:
                kept.append(_completed(problem, attrs.evolve(route, stops=stops), number))
            except InputError as error:
                _LOG.warning("warning: the stops of a route are planned anew, since %s", error)
    return tuple(kept)


def _routes(solution: Any) -> list[Route]:
    try:
        return [one if isinstance(one, Route) else Route(one) for one in solution]
    except TypeError:
        raise InputError("a routing solution is a list of routes, or of lists of ids") from None


def _completed(problem: "RoutingProblem", route: Route, number: int) -> Route:
    if isinstance(route, Stranded):
        raise InputError(f"route {number}: {route.reason}")
    fitting = [
        index
        for index, vehicle in enumerate(problem.fleet)
        if route.vehicle_type in (None, index) and route.depot in (None, vehicle.depot)
    ]
    fitting = [*dict.fromkeys(problem.locks.origins[index] for index in fitting)]
    if not fitting:
        kind = "" if route.vehicle_type is None else f" of type {route.vehicle_type}"
        home = "" if route.depot is None else f" at {route.depot}"
        raise InputError(f"route {number}: the fleet has no vehicle{kind}{home}")
    if len(fitting) > 1:
        raise InputError(f"route {number} must say which depot and vehicle type it uses")
    for id in route.stops:
        place = problem.places.get(id)
        if place is None or not (problem.patterns[place] or place in problem.structure.stations):
            raise InputError(f"route {number} visits {id}, which is not a customer")
    if route.day not in (range(1, problem.days + 1) if problem.periodic else (None, 1)):
        days = f"days 1 to {problem.days}" if problem.periodic else "no days"
        raise InputError(f"route {number} is on day {route.day}, and the problem has {days}")
    return attrs.evolve(
        route,
        depot=problem.fleet[fitting[0]].depot,
        vehicle_type=problem.locks.vehicle_type_of(
            fitting[0], map(problem.places.__getitem__, route.stops)
        ),
        day=route.day if problem.periodic else None,
    )
