"""An example of a constraint: its data, and its compiled rule."""

import math

from tabukit import Floats, native
from tabukit.routing import Constraint, SegmentRule, by_stop, by_vehicle


@native
class StairsRule(SegmentRule):
    """Sums the floors along a route. The fields are filled from the columns of the same names."""

    floors: Floats  # by node
    max_floors: Floats  # by route

    def alone(self, node: int) -> float:
        return self.floors[node]

    def join(self, first: float, second: float) -> float:
        return first + second

    def excess(self, route: int, whole: float) -> float:
        return whole - self.max_floors[route]


class Stairs(Constraint):
    """No driver climbs more than a given number of floors in a day."""

    rule = StairsRule

    floors = by_stop(0.0, "the floors to climb", headings="floor, storeys")
    max_floors = by_vehicle(math.inf, "the most floors that a driver climbs", option=True)
