"""Quick answers for routes with few clock rules, which spare most routes the full walk."""

import math

from tabukit import TOLERANCE, Ints, compiled, inline
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.timing import windows
from tabukit.plugins.problems.routing.timing.calendar import Calendar


@compiled
@inline
def _next_opening(calendar: Calendar, entry: int, now: float) -> float:
    """The first time from now on in a window of a node or a break; infinite if all have closed."""
    for window in range(calendar.window_bounds[entry], calendar.window_bounds[entry + 1]):
        if now <= calendar.closes[window] + TOLERANCE / 10:
            return max(now, calendar.opens[window])
    return math.inf


@compiled
def is_punctual(network: Network, calendar: Calendar, route: int, stops: Ints) -> bool:
    """Whether a route that `is_simple` and has a break meets all its windows."""
    last = network.start(route)
    pause = calendar.break_bounds[route, 0]
    # When the vehicle can leave the last node with its break behind it, and with that still owed.
    break_taken = math.inf
    break_owed = network.earliest[last] + network.service[last]
    for index in range(len(stops) + 1):
        node = stops[index] if index < len(stops) else network.end(route)
        travel = network.duration_on(route, last, node)
        moved = calendar.location[last] != calendar.location[node]
        stay = network.service[node] + moved * calendar.setup[node]
        break_taken += travel
        if break_owed < math.inf:
            start = _next_opening(calendar, calendar.first_break + pause, break_owed)
            break_taken = min(break_taken, max(start, break_owed + travel) + calendar.length[pause])
            break_owed = (
                _next_opening(calendar, node, break_owed + travel) + stay
                if start < math.inf
                else math.inf
            )
        break_taken = _next_opening(calendar, node, break_taken) + stay
        if min(break_taken, break_owed) == math.inf:
            return False
        last = node
    return break_taken < math.inf


@compiled
def warps(
    network: Network, calendar: Calendar, route: int, stops: Ints, most: float
) -> tuple[float, float]:
    """For a route that `is_simple` and has no break, its time warp and that in the network. It
    gives up once the first is past the second by more than `most`."""
    last = network.start(route)
    now = relaxed = network.earliest[last] + network.service[last]
    warp = relaxed_warp = 0.0
    for index in range(len(stops) + 1):
        node = stops[index] if index < len(stops) else network.end(route)
        travel = network.duration_on(route, last, node)
        relaxed_warp += windows.lateness(network, node, relaxed + travel)
        relaxed = windows.departure(network, node, relaxed + travel)
        warp += windows.lateness(network, node, now + travel)
        if warp - relaxed_warp > most:
            break
        moved = calendar.location[last] != calendar.location[node]
        now = _next_opening(calendar, node, min(now + travel, network.latest[node]))
        now += network.service[node] + moved * calendar.setup[node]
        last = node
    return warp, relaxed_warp
