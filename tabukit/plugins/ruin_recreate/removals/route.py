import attrs

from tabukit import native, parameter
from tabukit.routing import Removal


@native
class RouteRemoval(Removal):
    """Empty the seed's route, and the routes nearest to the seed."""

    name = "route"

    routes: int = parameter(1, "how many routes to empty", attrs.validators.ge(1))

    def remove(self, seed: int) -> None:
        network, sketch = self.network, self.sketch
        center = network.place[seed]
        around = self.neighbors.around[center]
        for rank in range(-1, len(around)):
            route = sketch.route_of[seed if rank < 0 else seed - center + around[rank]]
            if route >= 0 and len(sketch.touched()) < self.routes:
                sketch.cut(network.start(route), sketch.size[route])
