"""The construction that fills routes with customers in random order."""

from tabukit import native
from tabukit.plugins.strategies.routing.filling import Filling


@native
class RandomFill(Filling):
    """Add customers in random order to the end of a route, and begin a new one when the next
    would break a limit (Fu, Eglese and Li, 2008).

    The last vehicle takes whatever is left. A partial start is completed by cheapest insertion.
    """

    def _arrange(self) -> bool:
        if self.done == 0:
            self.random.shuffle(self.order)
        return True
