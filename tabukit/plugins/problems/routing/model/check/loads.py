"""Checks a kind of load against the capacities. A load goes by its name, and the demand's is ""."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.obstacle import Obstacle
from tabukit.plugins.problems.routing.model.route import Route, named

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def capacity(vehicle: VehicleType, name: str) -> float:
    return vehicle.capacities.get(name, math.inf) if name else vehicle.capacity


def on_board(problem: "RoutingProblem", name: str, places: Sequence[int]) -> list[float]:
    """What a vehicle carries when it leaves its depot, and when it leaves each of these stops."""
    delivered, collected = problem.structure.cargo(name)
    trips: list[list[int]] = [[]]
    for place in places:
        if problem.structure.ends_trip(place):
            trips.append([])
        else:
            trips[-1].append(place)
    carried = []
    for trip in trips:
        to_deliver = np.append(np.cumsum(delivered[trip][::-1])[::-1], 0.0)
        carried += (to_deliver + np.append(0.0, np.cumsum(collected[trip]))).tolist()
    return carried


def faults(name: str, amounts: Array, capacity: float, route: Route) -> Iterator[str]:
    """The fault of a route that is overloaded when it starts. `amounts` has each stop's load."""
    if (load := math.fsum(amounts)) > capacity + TOLERANCE:
        yield (
            f"is overloaded{name and ' in ' + name}: it carries {load:.10g}, with a capacity "
            f"of {capacity:.10g}, so {load - capacity:.10g} too much for {named(route.stops)}"
        )


def obstacle(name: str, amount: float, capacity: float) -> Obstacle | None:
    """Why a vehicle cannot carry one customer's `amount`, or None if it can."""
    if amount <= capacity + TOLERANCE:
        return None
    return Obstacle(
        f"it has a {name or 'demand'} of {amount:.10g}, and the largest vehicle for it carries "
        f"{capacity:.10g}",
        amount - capacity,
    )


def shortage(
    problem: "RoutingProblem",
    name: str,
    amounts: Array,
    capacities: Sequence[float] | Array,
    places: Sequence[int],
) -> str | None:
    """See `RoutingProblem.shortage`."""
    visits = [min(map(len, problem.patterns[place])) for place in places]
    needed = math.fsum(amounts[np.array(places, int)] * visits)
    each_day = sum(
        vehicle.available * most for vehicle, most in zip(problem.fleet, capacities) if most
    )
    if needed <= problem.days * each_day + TOLERANCE * max(1, len(places)):
        return None
    return f"a {name} of {needed:.10g} is needed, and {problem.days * each_day:.10g} is available"
