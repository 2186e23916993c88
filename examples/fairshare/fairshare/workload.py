"""An example of a term, which adds a cost of its own to any routing search."""

import attrs

from tabukit import Floats, Ints, native, parameter
from tabukit.routing import Term


@native
class Workload(Term):
    """Charge for the gap between the busiest route and the idlest, in driving and service time."""

    weight: float = parameter(1.0, "the cost of a unit of that gap", attrs.validators.ge(0))

    def measure(self, route: int, stops: Ints) -> float:
        network = self.network
        last = network.start(route)
        busy = 0.0
        for visit in stops:
            busy += network.duration(last, visit) + network.service[visit]
            last = visit
        return busy + network.duration(last, network.end(route))

    def combine(self, amounts: Floats) -> float:
        return self.weight * (max(amounts) - min(amounts))
