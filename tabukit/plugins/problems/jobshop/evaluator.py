"""The cost of a schedule."""

from tabukit import Evaluator, Search, native
from tabukit.plugins.problems.jobshop.representation import MachineOrders


@native
class Makespan(Evaluator):
    """The time at which the last operation ends."""

    supports = ("machine_orders",)

    orders: MachineOrders

    def setup(self, search: Search) -> None:
        self.state.step = max(1.0, self.orders.duration.mean() / 4)

    def measure(self) -> None:
        self.state.cost = self.orders.makespan
