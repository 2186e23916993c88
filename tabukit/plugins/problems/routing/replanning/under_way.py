"""Locks as the text of an option, so that a result or a checkpoint needs no other file."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tabukit import InputError
from tabukit.plugins.problems.routing.model.locks import Lock

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_FORMAT = "tabukit-under-way/1"
_LONGEST = 50_000_000  # characters


def encoded(problem: "RoutingProblem", locks: Iterable[Lock]) -> str:
    """The locks as JSON, with places by their ids and vehicles by their names and depots."""
    routes = [
        {
            "vehicle": problem.fleet[lock.vehicle].name,
            "vehicle_type": lock.vehicle,
            "depot": problem.fleet[lock.vehicle].depot,
            "done": [problem.ids[place] for place in lock.places],
            "times": lock.times,
            "loaded": [problem.ids[place] for place in lock.loaded],
            "finished": lock.finished,
        }
        for lock in locks
    ]
    return json.dumps({"format": _FORMAT, "routes": routes}, separators=(",", ":"))


def decoded(problem: "RoutingProblem", text: str, common_goods: bool) -> list[Lock]:
    """The locks in a text that `encoded` wrote.

    With `common_goods`, no goods are tied to a vehicle.
    """
    try:
        document = json.loads(text) if len(text) <= _LONGEST else {}
        if document["format"] == _FORMAT:
            return [_lock(problem, route, common_goods) for route in document["routes"]]
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        pass
    raise InputError(
        f"the option under_way is not in the format {_FORMAT}. It is written by --start with --now"
    )


def _lock(problem: "RoutingProblem", route: Any, common_goods: bool) -> Lock:
    for id in route["done"]:
        if id not in problem.places:
            raise InputError(f"{repr(id)[:40]} is done, but the problem no longer has it")
    loaded = [problem.places[id] for id in route["loaded"] if id in problem.places]
    return Lock(
        vehicle=_vehicle(problem, route),
        places=[problem.places[id] for id in route["done"]],
        times=route["times"],
        loaded=() if common_goods else loaded,
        only_loaded_goods=not common_goods,
        finished=bool(route["finished"]),
    )


def _vehicle(problem: "RoutingProblem", route: Any) -> int:
    """The position in the fleet of a route's vehicle.

    The fleet's rows may have been sorted since.
    """
    name, depot = route["vehicle"], route["depot"]
    matches = [
        index for index, one in enumerate(problem.fleet) if (one.name, one.depot) == (name, depot)
    ]
    if route["vehicle_type"] in matches:
        return int(route["vehicle_type"])
    if len(matches) != 1:
        raise InputError(
            f"the vehicle {repr(name)[:40]} from {repr(depot)[:40]} is under way, but the fleet "
            f"has {'several' if matches else 'no'} such types"
        )
    return matches[0]
