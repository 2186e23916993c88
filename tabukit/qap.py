"""Quadratic assignment: the problem, and what its plugins are written with."""

from tabukit.plugins.problems.qap.evaluator import FlowCost
from tabukit.plugins.problems.qap.problem import AssignmentProblem
from tabukit.plugins.problems.qap.representation import Permutation

__all__ = ["AssignmentProblem", "FlowCost", "Permutation"]
