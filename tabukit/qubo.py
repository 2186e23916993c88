"""QUBO and max-cut: the problems, and what their plugins are written with."""

from tabukit.plugins.problems.qubo.problem import MaxCutProblem, QuboProblem
from tabukit.plugins.problems.qubo.representation import QuboBits

__all__ = ["MaxCutProblem", "QuboBits", "QuboProblem"]
