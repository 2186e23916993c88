"""The exit statuses."""

FEASIBLE = 0
INFEASIBLE = 1
BAD_INPUT = 2
CRASHED = 70  # EX_SOFTWARE
INTERRUPTED = 130  # as for Ctrl-C, whatever the signal
BROKEN_PIPE = 141

VERDICTS = (FEASIBLE, INFEASIBLE)  # of a command that has done all its work
