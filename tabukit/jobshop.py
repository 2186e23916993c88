"""The job shop: the problem, and the parts that new moves build on."""

from tabukit.plugins.problems.jobshop.problem import JobShopProblem
from tabukit.plugins.problems.jobshop.representation import MachineOrders

__all__ = ["JobShopProblem", "MachineOrders"]
