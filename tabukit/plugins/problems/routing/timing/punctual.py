"""A quick proof that a route keeps its clock rules, which spares most routes the full walk."""

import math

from tabukit import Ints, compiled, inline
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.timing.calendar import Calendar


@compiled
@inline
def _entry(calendar: Calendar, entry: int, now: float) -> float:
    """The first time from now on in a window of a node or a break; infinite if all have closed."""
    for window in range(calendar.window_bounds[entry], calendar.window_bounds[entry + 1]):
        if now <= calendar.closes[window]:
            return max(now, calendar.opens[window])
    return math.inf


@compiled
def is_punctual(network: Network, calendar: Calendar, route: int, stops: Ints) -> bool:
    """Whether a route that `is_simple` meets all its windows from the first departure."""
    last = network.start(route)
    pause = calendar.break_bounds[route, 0]
    # When the vehicle can leave the last node with its break behind it, and with that still owed.
    free = network.earliest[last] + network.service[last]
    owing = math.inf
    if pause < calendar.break_bounds[route, 1]:
        free, owing = owing, free
    for index in range(len(stops) + 1):
        node = stops[index] if index < len(stops) else network.end(route)
        travel = network.duration_on(route, last, node)
        moved = calendar.location[last] != calendar.location[node]
        stay = network.service[node] + moved * calendar.setup[node]
        free += travel
        if owing < math.inf:
            start = _entry(calendar, calendar.first_break + pause, owing)
            free = min(free, max(start, owing + travel) + calendar.length[pause])
            owing = _entry(calendar, node, owing + travel) + stay if start < math.inf else math.inf
        free = _entry(calendar, node, free) + stay
        if min(free, owing) == math.inf:
            return False
        last = node
    return free < math.inf
