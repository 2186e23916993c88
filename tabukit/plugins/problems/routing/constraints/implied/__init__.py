"""The constraints that a problem adds by itself, because its data imply them.

They enforce the `loads` and `pins` of a `RoutingProblem`, and the pairs, stations, release times
and locks that other constraints declare. Users never create one.
"""
