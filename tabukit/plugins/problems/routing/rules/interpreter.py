"""Runs a constraint's rule as plain Python, so that checking a plan compiles nothing."""

import functools
import inspect
from types import MethodType, SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import Native
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules import building
from tabukit.plugins.problems.routing.search.network import Network

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint

# `amount_per_stop` measures routes of growing length, for a few types of vehicle.
_FEWEST_SAMPLED = 64  # stops
_MOST_SAMPLED = 1024
_MOST_ROUTES_SAMPLED = 8


class _Uncompiled:
    """Stands for a native object, with the Python source of its methods. Fields are read once."""

    def __init__(self, native: Native) -> None:
        self.__native = native

    def __getattr__(self, name: str) -> Any:
        method = getattr(type(self.__native), name, None)
        value = MethodType(method, self) if inspect.isfunction(method) else None
        if value is None:
            value = getattr(self.__native, name)
        setattr(self, name, _Uncompiled(value) if isinstance(value, Native) else value)
        return getattr(self, name)


def uncompiled(native: Any) -> Any:
    """An object that reads as a native one does, and runs its methods in the interpreter."""
    return _Uncompiled(native)


class Interpreter:
    """Asks a rule about `Route` objects and places, which it turns into route numbers and nodes."""

    def __init__(self, constraint: "Constraint", network: Network) -> None:
        self.network = network
        self.problem = network.problem
        self.rule = uncompiled(
            building.rule_of(constraint, network, SimpleNamespace(problem=self.problem))
        )
        # The first route of each type of vehicle on each day.
        self.first_routes = np.unique(network.group, return_index=True)[1].tolist()

    def numbered(self, route: Route) -> tuple[int, np.ndarray]:
        """The number of a route of the same vehicle type and day, and the route's visits."""
        day = (route.day or 1) - 1
        number = self.first_routes[day * len(self.problem.fleet) + (route.vehicle_type or 0)]
        visits = [self.network.node_for(place, day) for place in route.places(self.problem)]
        return number, np.array(visits, np.int64)

    def amount(self, route: Route) -> float:
        return float(self.rule.measure(*self.numbered(route)))

    def admits(self, vehicle: int, place: int) -> bool:
        """Whether a type of vehicle may serve a customer, on any day."""
        routes = self.first_routes[vehicle :: len(self.problem.fleet)]
        visits = range(place, self.network.first_station, self.network.places)
        return any(self.rule.admits(route, visit) for route, visit in zip(routes, visits))

    def amount_per_stop(self) -> float:
        """What one more stop adds to the amount of a far too long route, or else 1."""
        stops = self.network.customers[:_MOST_SAMPLED]
        for route in self.first_routes[:_MOST_ROUTES_SAMPLED]:
            count = min(_FEWEST_SAMPLED, len(stops))
            while count < len(stops) and not self.rule.measure(route, stops[: count // 2]):
                count = min(2 * count, len(stops))
            half = self.rule.measure(route, stops[: count // 2]) if count > 1 else 0.0
            growth = self.rule.measure(route, stops[:count]) - half if count else 0.0
            if 0 < growth < np.inf:
                return float(growth / (count - count // 2))
        return 1.0


@functools.lru_cache(maxsize=1)
def _network(problem: RoutingProblem) -> Network:
    return Network.of(problem)


@functools.lru_cache(maxsize=16)
def of(constraint: "Constraint", problem: RoutingProblem) -> Interpreter:
    """The interpreter of a constraint.

    The last few are kept, since a check asks about many routes.
    """
    return Interpreter(constraint, _network(problem))
