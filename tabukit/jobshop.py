"""The job shop: the problem, and what its plugins are written with."""

from tabukit.plugins.problems.jobshop.orders import MachineOrders
from tabukit.plugins.problems.jobshop.problem import JobShopProblem

__all__ = ["JobShopProblem", "MachineOrders"]
