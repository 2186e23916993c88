"""Graph coloring: the problem, and the parts that new moves build on."""

from tabukit.plugins.problems.coloring.evaluator import Conflicts
from tabukit.plugins.problems.coloring.problem import ColoringProblem
from tabukit.plugins.problems.coloring.representation import Colors

__all__ = ["ColoringProblem", "Colors", "Conflicts"]
