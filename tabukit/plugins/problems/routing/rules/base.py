"""The questions that the evaluator, the sketch and the constructions ask of every rule."""

from abc import abstractmethod
from typing import ClassVar

from tabukit import Floats, Ints, Part, interface, plain
from tabukit.plugins.problems.routing.rules.reader import RouteReader
from tabukit.plugins.problems.routing.search.network import Network


@interface
class Rule(Part):
    """By how much a route breaks a constraint. The amount is never negative, and is zero for an
    empty route.

    Every answer has a default that calls `measure` on the whole route. `AssignmentRule` and
    `SegmentRule` give the same answers sooner.
    """

    kind = "rule"
    # False if the amount depends on which visits a route makes, and not on their order. The
    # search then asks once for each route, rather than once for each place in it.
    order_matters: ClassVar[bool] = True
    is_hard: ClassVar[bool] = False  # if True, no move may add to the amount, at any price

    network: Network
    reader: RouteReader

    @plain
    def allocate(self) -> None:
        """Make the tables that a base keeps. The search calls this once `reader` is set."""

    @abstractmethod
    def measure(self, route: int, stops: Ints) -> float:
        """The amount of a route that makes these visits, of which there is at least one."""

    def combine(self, amounts: Floats) -> float:
        """The plan's total, from the amounts of the routes in use."""
        total = 0.0
        for amount in amounts:
            total += amount
        return total

    def admits(self, route: int, visit: int) -> bool:
        """False if the visit breaks the rule in this route, whatever else the route does."""
        return True

    def refresh(self, route: int) -> float:
        """The amount of a route of the plan. It is asked after each change to the route."""
        stops = self.reader.planned(route)
        return self.measure(route, stops) if len(stops) else 0.0

    def drafted(self, index: int) -> float:
        """The amount of one of the routes that the draft rewrites, which is not empty."""
        return self.measure(self.reader.draft.route(index), self.reader.drafted(index))

    def edited(self, route: int, head: int, tail: int, before: float) -> float:
        """The amount of a route of the sketch, after an edit between the nodes `head` and `tail`.
        `before` is its amount before that edit."""
        stops = self.reader.sketched(route)
        return self.measure(route, stops) if len(stops) else 0.0

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        """The amount that a route of the sketch would have with a visit after a node, or infinity
        if it must not go there. `before` is the route's present amount."""
        return self.measure(route, self.reader.sketched(route, visit, after))

    def refuse(self) -> None:
        """Called through the pointer, so that the error names this rule. Do not override it."""
        raise ValueError("it returned a negative amount, infinity or NaN")
