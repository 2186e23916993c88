"""Finds the installed parts, and reads, changes and checks the recipes that name them."""
