"""Moves between two random vertices, either of which may be a depot."""
