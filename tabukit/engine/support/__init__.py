"""Errors, files, text and threads. These modules know nothing of searching."""
