"""Removal of strings of visits, with greedy reinsertion."""
