"""The interface of a rule: what the evaluator, the sketch and the constructions ask it."""

from abc import abstractmethod
from typing import ClassVar

from tabukit import Floats, Ints, Part, interface, plain
from tabukit.plugins.problems.routing.rules.reader import RouteReader
from tabukit.plugins.problems.routing.search.network import Network


@interface
class Rule(Part):
    """Compiled code that says by how much a route breaks a constraint.

    That *amount* is never negative, and is zero for an empty route. A `route` is a route's number
    in the `Network`, and a `visit` is a node there.

    Only `measure` is required. The other questions have defaults that measure the whole route. Most
    rules derive from `AssignmentRule` or `SegmentRule`, which answer them faster.
    """

    kind = "rule"
    order_matters: ClassVar[bool] = True
    """False if the amount depends on which visits a route makes, and not on their order. The search
    then asks once for each route, rather than once for each position in it."""

    is_hard: ClassVar[bool] = False
    """If True, no move may add to the amount, at any price."""

    network: Network
    """The problem as arrays. It is set before `setup` is called."""

    reader: RouteReader

    @plain
    def allocate(self) -> None:
        """Make the rule's tables, in Python. The search calls this once, after `setup`."""

    @abstractmethod
    def measure(self, route: int, stops: Ints) -> float:
        """The amount of a `route` that makes the visits in `stops`, in order and at least one."""

    def combine(self, amounts: Floats) -> float:
        """The plan's total, from the `amounts` of the routes in use.

        It is their sum. The rule of a constraint may not override it; a recipe's `Term` may.
        """
        total = 0.0
        for amount in amounts:
            total += amount
        return total

    def admits(self, route: int, visit: int) -> bool:
        """False if the `visit` breaks the rule in this `route`, whatever else the route does."""
        return True

    def refresh(self, route: int) -> float:
        """The amount of a `route` of the plan.

        The evaluator asks after each change to the route.
        """
        stops = self.reader.planned(route)
        return self.measure(route, stops) if len(stops) else 0.0

    def drafted(self, index: int) -> float:
        """The amount of the route at `index` among those that the draft rewrites. It has visits."""
        return self.measure(self.reader.draft.route(index), self.reader.drafted(index))

    def edited(self, route: int, head: int, tail: int, before: float) -> float:
        """The amount of a route of the sketch, after an edit.

        Args:
            route: The route, which may now be empty.
            head: The node just before the edited stretch.
            tail: The node just after the edited stretch.
            before: The route's amount before the edit.
        """
        stops = self.reader.sketched(route)
        return self.measure(route, stops) if len(stops) else 0.0

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        """The amount that a route of the sketch would have with one more visit.

        Args:
            route: The route.
            visit: The visit to add.
            after: The node that the visit would follow.
            before: The route's amount without the visit.

        Returns:
            The new amount, or infinity if the visit must not go there.
        """
        return self.measure(route, self.reader.sketched(route, visit, after))

    def refuse(self) -> None:
        """Raise the error for an amount that is negative or not finite. Do not override this.

        It is a method of the rule so that the error can name the rule.
        """
        raise ValueError("it returned a negative amount, infinity or NaN")
