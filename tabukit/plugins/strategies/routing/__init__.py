"""Starts, phases and polishes that know about routes."""
