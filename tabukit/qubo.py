"""QUBO and max-cut: the problems, and what their plugins are written with."""

from tabukit.plugins.problems.qubo.bits import QuboBits
from tabukit.plugins.problems.qubo.problem import MaxCutProblem, QuboProblem

__all__ = ["MaxCutProblem", "QuboBits", "QuboProblem"]
