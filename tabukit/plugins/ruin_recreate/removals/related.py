import attrs
import numpy as np

from tabukit import Floats, Search, inline, native, parameter
from tabukit.plugins.ruin_recreate.removals.sized import SizedRemoval
from tabukit.routing import windows

_WEIGHT = attrs.validators.ge(0), attrs.validators.le(1e9)


@native
class RelatedRemoval(SizedRemoval):
    """Take out visits that resemble one which is out already, in place, time and demand (Shaw,
    1998; Ropke and Pisinger, 2006). Each of the three is measured against its range."""

    name = "related"

    greed: float = parameter(
        6.0, "p: 1 picks at random, and more picks the closest more surely", attrs.validators.ge(1)
    )
    distance: float = parameter(9.0, "φ, the weight of the distance between two visits", *_WEIGHT)
    time: float = parameter(3.0, "χ, the weight of the gap between their starts", *_WEIGHT)
    load: float = parameter(2.0, "ψ, the weight of the difference in their demands", *_WEIGHT)

    starts: Floats  # by visit, when its service starts in the plan
    diameter: float  # of the problem, roughly
    heaviest: float
    horizon: float  # the latest of the starts

    def setup(self, search: Search) -> None:
        super().setup(search)
        network = self.network
        self.starts = np.zeros(network.visits)
        rate = network.rate
        farthest = min(network.reach[network.customers].max(initial=0), 5 * network.typical_reach)
        self.diameter = 2 * farthest / rate or 1.0
        self.heaviest = network.demand.max() or 1.0

    def remove(self, seed: int) -> None:
        wanted = self.prepare()
        if wanted == 0:
            return
        self._time_visits()
        self.take(self.random.below(self.count))
        for _ in range(wanted - 1):
            removed = self.sketch.removed()
            reference = removed[self.random.below(len(removed))]
            for index in range(self.count):
                self.keys[index] = self._difference(reference, self.candidates[index])
            self.take_low(self.greed)

    def _time_visits(self) -> None:
        network, plan = self.network, self.plan
        self.horizon = 1e-9
        for day in range(network.days if network.has_windows else 0):
            for route in plan.routes_on(day):
                node = network.start(route)
                now = network.earliest[node]
                while network.is_visit(plan.next[node]):
                    now += network.service[node] + network.duration(node, plan.next[node])
                    node = plan.next[node]
                    now = self.starts[node] = windows.service_start(network, node, now)
                self.horizon = max(self.horizon, now)

    @inline
    def _difference(self, one: int, other: int) -> float:
        network = self.network
        total = self.distance * network.distance(one, other) / self.diameter
        total += self.time * abs(self.starts[one] - self.starts[other]) / self.horizon
        return total + self.load * abs(network.demand[one] - network.demand[other]) / self.heaviest
