"""The problem of multi-zone multi-trip routing."""

from tabukit.plugins.problems.multizone.model.problem import MultiZoneProblem

__all__ = ["MultiZoneProblem"]
