"""What a constraint is, and the two that `RoutingProblem` has arguments for."""
