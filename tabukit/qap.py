"""Quadratic assignment: the problem, and what its plugins are written with."""

from tabukit.plugins.problems.qap.flow_cost import FlowCost
from tabukit.plugins.problems.qap.permutation import Permutation
from tabukit.plugins.problems.qap.problem import AssignmentProblem

__all__ = ["AssignmentProblem", "FlowCost", "Permutation"]
