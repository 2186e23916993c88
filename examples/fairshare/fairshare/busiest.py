import attrs

from tabukit import native, parameter
from tabukit.routing import Removal


@native
class Busiest(Removal):
    """Take out some neighboring visits, and a string from the longest of their routes."""

    most: int = parameter(8, "the most visits of either sort", attrs.validators.ge(1))

    def remove(self, seed: int) -> None:
        network, sketch, busiest = self.network, self.sketch, -1
        sketch.remove(seed)
        for customer in self.neighbors.around[network.place[seed], : self.most]:
            sketch.remove(network.visit(customer, network.day[seed]))
        for route in sketch.touched():
            if busiest < 0 or sketch.size[route] > sketch.size[busiest]:
                busiest = route
        if busiest >= 0:
            count = self.random.below(1 + min(self.most, sketch.size[busiest]))
            head = network.start(busiest)
            for _ in range(self.random.below(1 + sketch.size[busiest] - count)):
                head = sketch.next[head]
            sketch.cut(head, count)
