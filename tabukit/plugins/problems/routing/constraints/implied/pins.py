"""Stops that one named vehicle must serve: the `pins` of a `RoutingProblem`."""

from collections.abc import Iterator
from typing import Any

from tabukit import Ints, inline, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.constraints.columns import by_stop
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.assignment import AssignmentRule
from tabukit.plugins.problems.routing.search.network import Network


@native
class PinsRule(AssignmentRule):
    pin: Ints  # by node, the number of a vehicle's name, or -1
    team: Ints  # by route, the number of its vehicle's name

    @inline
    def admits(self, route: int, visit: int) -> bool:
        return self.pin[visit] < 0 or self.pin[visit] == self.team[route]


class Pins(Constraint):
    """A pinned stop is served by a vehicle of that name. In Python, pass `pins` to the problem."""

    rule = PinsRule

    vehicle = by_stop(
        "",
        "the name of the vehicle that must serve the stop",
        headings="pin, pinned, pinned to, pinned vehicle, assigned vehicle, required vehicle, "
        "vehicle type, vehicle name, vehicle id, van, truck",
        holds="vehicle",
    )

    def add_to(self, arguments: dict[str, Any]) -> None:
        """A sheet's column becomes the problem's `pins`, which then imply this constraint."""
        arguments["pins"] = {id: name for id, name in zip(arguments["ids"], self.vehicle) if name}

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        for id in route.stops:
            if not problem.admits(route.vehicle(problem), id):
                yield f"serves {id}, which is pinned to {problem.pins[id]}"

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        admitted = problem.admits(problem.fleet[vehicle], problem.ids[place])
        return None if admitted else "it is pinned to another vehicle"

    def rule_fields(self, network: Network) -> dict[str, Any]:
        return {"pin": network.pin, "team": network.team}
