from tabukit import Ints, native
from tabukit.routing import Ordering


@native
class RandomOrder(Ordering):
    """Shuffle the customers."""

    name = "random"

    def sort(self, customers: Ints) -> None:
        self.random.shuffle(customers)
