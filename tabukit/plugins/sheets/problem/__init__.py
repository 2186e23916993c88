"""Builds a routing problem from tables. `builder` has the steps, in their order."""
