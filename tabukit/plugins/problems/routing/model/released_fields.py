"""The fields that a checkpoint of the first release has in its digest of a routing problem.

These lists never change. A key is the path to a record, and the problem's own path is "". Later
checkpoints list their fields themselves.
"""

ROUTING = {
    "": "clock coordinates customers days demands depots distances durations earliest epoch fleet "
    "geographic ids labels latest loads objective patterns periodic pins places prizes rounding "
    "service skip_unservable soft speed",
    "fleet": "capacities capacity count depot distance_cost earliest end fixed_cost latest "
    "max_duration name returns",
    "soft": "early_cost late_cost max_early max_late max_wait",
}
