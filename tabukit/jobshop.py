"""The job shop: the problem, and what its plugins are written with."""

from tabukit.plugins.problems.jobshop.problem import JobShopProblem
from tabukit.plugins.problems.jobshop.representation import MachineOrders

__all__ = ["JobShopProblem", "MachineOrders"]
