"""A cost function of one's own: the problems, and what their plugins are written with."""

from tabukit.plugins.problems.generic.problem import (
    BinaryProblem,
    FunctionProblem,
    IntegerProblem,
    PermutationProblem,
)
from tabukit.plugins.strategies.relinkable import Relinkable
from tabukit.plugins.strategies.relinking import EliteSearch, PathRelinking

__all__ = [
    "BinaryProblem",
    "EliteSearch",
    "FunctionProblem",
    "IntegerProblem",
    "PathRelinking",
    "PermutationProblem",
    "Relinkable",
]
