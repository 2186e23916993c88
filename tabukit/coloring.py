"""Graph coloring: the problem, and what its plugins are written with."""

from tabukit.plugins.problems.coloring.evaluator import Conflicts
from tabukit.plugins.problems.coloring.problem import ColoringProblem
from tabukit.plugins.problems.coloring.representation import Colors

__all__ = ["ColoringProblem", "Colors", "Conflicts"]
