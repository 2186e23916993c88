"""Graph coloring: the problem, and what its plugins are written with."""

from tabukit.plugins.problems.coloring.colors import Colors
from tabukit.plugins.problems.coloring.conflicts import Conflicts
from tabukit.plugins.problems.coloring.problem import ColoringProblem

__all__ = ["ColoringProblem", "Colors", "Conflicts"]
