"""The attributes of a schedule, which tabu memories record."""

import numpy as np

from tabukit import Attributes, Ints, Search, inline, native
from tabukit.plugins.problems.jobshop.representation import MachineOrders


@native
class Precedences(Attributes):
    """An attribute says that one operation runs before another on their machine."""

    supports = ("machine_orders",)

    orders: MachineOrders
    index: Ints  # by operation, its number among those of its machine
    width: int  # the most operations that a machine has

    def setup(self, search: Search) -> None:
        machine = self.orders.machine
        counts = np.bincount(machine)
        ranks = np.argsort(np.argsort(machine, kind="stable"))
        self.index = ranks - (np.cumsum(counts) - counts)[machine]
        self.width = counts.max()
        self.reserve(len(machine) * self.width, len(machine))

    def describe_move(self) -> None:
        orders = self.orders
        operation = orders.first
        while operation != orders.last:
            following = orders.machine_successor[operation]
            if orders.forward:
                self._reverse(orders.first, following)
            else:
                self._reverse(operation, orders.last)
            operation = following

    @inline
    def _reverse(self, earlier: int, later: int) -> None:
        """Record that the move reverses the order of two operations."""
        self.drop(earlier * self.width + self.index[later])
        self.add(later * self.width + self.index[earlier])

    def describe_solution(self) -> None:
        """Only neighbors on a machine are listed: the other precedences follow from theirs."""
        orders = self.orders
        for operation in range(len(orders.order)):
            following = orders.machine_successor[operation]
            if following != orders.no_operation:
                self.add(operation * self.width + self.index[following])
