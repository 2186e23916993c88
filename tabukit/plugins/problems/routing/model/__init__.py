"""The routing problem and its plans, in plain Python. Nothing here is compiled.

- `arguments` turns what a caller passes to `RoutingProblem` into checked arrays.
- `check` recomputes a plan, lists its faults, and says why customers are not served.
- `plans` reads a plan from a file, and finds its stops and vehicles in a problem.

A place is a depot or a customer, given as its position in the problem's arrays. A `vehicle_type`
is a position in the problem's fleet.
"""
