"""Shipments among the stops: `one_row` with two places, or `two_rows` with one id."""
