"""An example of a removal: the first step of a ruin-and-recreate move."""

import attrs

from tabukit import native, parameter
from tabukit.routing import Removal


@native
class Busiest(Removal):
    """Remove a visit and its nearest neighbors. Then remove a string of consecutive visits from
    the one of their routes that has the most visits left."""

    most: int = parameter(
        8, "how many neighbors to remove, and the longest string", attrs.validators.ge(1)
    )

    def remove(self, seed: int) -> None:
        network, sketch = self.network, self.sketch
        sketch.remove(seed)
        for customer in self.neighbors.around[network.place[seed], : self.most]:
            sketch.remove(network.visit(customer, network.day[seed]))
        busiest = -1
        for route in sketch.touched():
            if busiest < 0 or sketch.size[route] > sketch.size[busiest]:
                busiest = route
        if busiest >= 0:
            count = self.random.below(1 + min(self.most, sketch.size[busiest]))
            head = network.start(busiest)  # the string begins after this node
            for _ in range(self.random.below(1 + sketch.size[busiest] - count)):
                head = sketch.next[head]
            sketch.cut(head, count)
