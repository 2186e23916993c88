"""The compiled form of a routing problem: plans, drafts of moves, and their prices."""
