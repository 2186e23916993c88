"""What jobs send back to the depot, in the dimensions of an amount after the first."""

from typing import Self

from tabukit import Floats
from tabukit.routing import Constraint, Route, RoutingProblem, by_stop


class Returns(Constraint):
    """Like `Pickups`, for a load other than the first. The problem tracks it on every leg."""

    returned = by_stop(0.0, "what is collected there")
    load: str

    @classmethod
    def of(cls, load: str, returned: Floats) -> Self:
        return cls(returned=returned).replace(load=load)

    def returned_loads(self, problem: RoutingProblem) -> dict[str, Floats]:
        return {self.load: self.returned}

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""
