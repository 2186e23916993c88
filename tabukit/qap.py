"""Quadratic assignment: the problem, and the parts that new moves build on."""

from tabukit.plugins.problems.qap.evaluator import FlowCost
from tabukit.plugins.problems.qap.problem import AssignmentProblem
from tabukit.plugins.problems.qap.representation import Permutation

__all__ = ["AssignmentProblem", "FlowCost", "Permutation"]
