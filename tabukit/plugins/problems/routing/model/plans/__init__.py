"""Reads plans from files, and finds their stops and vehicles in a problem that may have changed."""
