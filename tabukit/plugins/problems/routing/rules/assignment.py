"""The base of rules that say which vehicles may make a visit."""

import math
from abc import abstractmethod

from tabukit import Ints, native
from tabukit.plugins.problems.routing.rules.base import Rule


@native
class AssignmentRule(Rule):
    """A rule that says which vehicles may make which visits, as for skills.

    A subclass writes only `admits`. A route's amount is the number of its visits that it does not
    admit, and testing an insertion costs one call of `admits`.
    """

    order_matters = False

    @abstractmethod
    def admits(self, route: int, visit: int) -> bool:
        """Whether the vehicle of a `route` may make a `visit`."""

    def measure(self, route: int, stops: Ints) -> float:
        count = 0
        for visit in stops:
            count += not self.admits(route, visit)
        return count

    def edited(self, route: int, head: int, tail: int, before: float) -> float:
        if before > 0:  # otherwise only the visits between `head` and `tail` can be refused
            head = self.network.start(route)
            tail = self.network.end(route)
        count = 0
        visit = self.reader.next[head]
        while visit != tail:
            count += not self.admits(route, visit)
            visit = self.reader.next[visit]
        return count

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        return before if self.admits(route, visit) else math.inf
