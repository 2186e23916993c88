"""QUBO and max-cut: the problems, and the parts that new moves build on."""

from tabukit.plugins.problems.qubo.problem import MaxCutProblem, QuboProblem
from tabukit.plugins.problems.qubo.representation import QuboBits

__all__ = ["MaxCutProblem", "QuboBits", "QuboProblem"]
