"""Distances, durations and speeds: from matrices, roads, profiles and traffic."""
