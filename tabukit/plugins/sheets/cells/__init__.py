"""Parsers of single cells: numbers, times, spans of time and ids."""
