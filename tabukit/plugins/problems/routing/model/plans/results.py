"""Reads the plan in one of tabukit's own results, from JSON or from another problem's solution."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.plans import stop_names
from tabukit.plugins.problems.routing.model.plans.stop_names import StopTraits
from tabukit.plugins.problems.routing.model.plans.vehicle_names import FleetNames, StatedVehicle
from tabukit.plugins.problems.routing.model.route import Route, resolve

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_FIELD_TYPES = {"depot": str | int, "day": int, "vehicle_type": int, "departure": int | float}


def decode(problem: "RoutingProblem", document: Mapping[str, Any]) -> tuple[Route, ...]:
    """The routes of a result file, with their vehicles and stops found by name in a problem."""
    routes = routes_from_json(document)
    vehicles = [_vehicle(route, number) for number, route in enumerate(document["routes"], 1)]
    routes_now = stop_names.rebind(problem, routes, _stop_traits(document.get("places") or {}))
    return FleetNames(problem).bind(routes_now, vehicles)


def carry_over(
    problem: "RoutingProblem", solution: Any, origin: "RoutingProblem"
) -> tuple[Route, ...]:
    """A solution of `origin`, with its vehicles and stops found by name in `problem`."""
    routes = [
        attrs.evolve(route, vehicle_type=origin.locks.origins[route.vehicle_type or 0])
        for route in resolve(origin, solution)
    ]
    names = FleetNames(origin)
    vehicles = [names.stated(route.vehicle_type or 0) for route in routes]
    ids = stop_names.ids_in(routes) if origin.numbered_by_row else []
    routes_now = stop_names.rebind(problem, routes, stop_names.traits_of(origin, ids))
    return FleetNames(problem).bind(routes_now, vehicles)


def routes_from_json(document: Mapping[str, Any]) -> tuple[Route, ...]:
    """The routes in `document`, the parsed JSON of a result file, without their breaks.

    Ids and vehicle types are taken as the file states them, and are not looked up in any problem.

    Raises:
        InputError: If there is no list of routes, or a route is malformed.
    """
    if not isinstance(document.get("routes"), list):
        raise InputError("there is no list of routes")
    routes = []
    for number, route in enumerate(document["routes"], 1):
        try:
            stops = [_whole(stop["id"]) for stop in route["stops"] if stop.get("kind") != "break"]
        except (TypeError, KeyError, AttributeError):
            raise InputError(f'route {number} needs "stops", each with an "id"') from None
        fields = {key: _whole(route.get(key)) for key in _FIELD_TYPES}
        fields["departure"] = route.get("departure")
        for key, allowed in _FIELD_TYPES.items():
            value = fields[key]
            is_huge = isinstance(value, int | float) and not abs(value) <= LARGEST
            if not isinstance(value, allowed | None) or (is_huge and key != "depot"):
                raise InputError(f"route {number} cannot have {value!r} as its {key}")
        routes.append(Route(stops, **fields))
    return tuple(routes)


def _whole(value: Any) -> Any:
    """Turn 7.0 into 7, since some programs save every number with a decimal point."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _vehicle(route: Mapping[str, Any], number: int) -> StatedVehicle:
    for key in ("vehicle", "vehicle_traits"):
        if not isinstance(route.get(key), str | int | None):
            raise InputError(f"route {number} cannot have {repr(route[key])[:40]} as its {key}")
    name = route.get("vehicle")
    return StatedVehicle("" if name is None else str(name), str(route.get("vehicle_traits") or ""))


def _stop_traits(places: Any) -> dict[str, StopTraits]:
    try:
        return {
            id: StopTraits(
                str(place.get("name", "")),
                tuple(map(float, place.get("point", ()))),
                float(place.get("demand", 0)),
            )
            for id, place in places.items()
        }
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError('"places" must give each id a "name", a "point" or a "demand"') from None
