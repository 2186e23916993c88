"""The first schedule of a run."""

import numpy as np

from tabukit import Construction, Search, native
from tabukit.plugins.problems.jobshop.representation import MachineOrders


@native
class Dispatch(Construction):
    """Schedule the operations in a random order that keeps each job's sequence, unless the run was
    given a starting solution."""

    supports = ("machine_orders",)

    orders: MachineOrders

    def step(self, search: Search) -> bool:
        if not self.orders.has_start:
            random = np.random.default_rng(search.random.below(2**31 - 1))
            self.orders.adopt(self.orders.random_code(random))
        return True
