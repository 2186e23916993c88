"""Turns the arguments of `RoutingProblem`, such as data frames and dates, into checked arrays."""
