"""Shipments among the stops: written as `one_row` with two places, or `two_rows` with one id."""
