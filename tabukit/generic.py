"""A cost function of one's own, over a permutation, bits or whole numbers."""

from tabukit.plugins.problems.generic.problem import (
    BinaryProblem,
    FunctionProblem,
    IntegerProblem,
    PermutationProblem,
)

__all__ = [
    "BinaryProblem",
    "FunctionProblem",
    "IntegerProblem",
    "PermutationProblem",
]
