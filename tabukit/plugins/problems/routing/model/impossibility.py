"""The impossibilities that can be seen without a search."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import TOLERANCE, InputError
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_LISTED = 20
_REMEDY = "To plan the rest, pass --skip-unservable."


def rule_out(problem: "RoutingProblem") -> None:
    """Raise an error if a required customer, or all of them together, cannot be served."""
    required = [place for place in problem.customers if problem.prizes[place] == math.inf]
    if reasons := obstacles(problem, required):
        lines = [
            f"customer {problem.ids[p]} cannot be served: {why}." for p, why in reasons.items()
        ]
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED:] = [f"Nor can {len(lines) - _MOST_LISTED} more."]
        raise InputError("\n".join([*lines, _REMEDY]))
    visits = [min(map(len, problem.patterns[place])) for place in required]
    for alike in zip(*map(problem.dimensions, problem.fleet)):
        name, amounts, _ = alike[0]
        needed = math.fsum(amounts[required] * visits)
        room = sum(one.available * most for one, (*_, most) in zip(problem.fleet, alike) if most)
        if needed > problem.days * room + TOLERANCE * max(1, len(required)):
            raise InputError(
                f"the fleet is too small: a {name or 'capacity'} of {needed:.10g} is needed, and "
                f"{problem.days * room:.10g} is available. Add vehicles, or raise the capacity. "
                + _REMEDY
            )


def obstacles(problem: "RoutingProblem", places: Sequence[int]) -> dict[int, str]:
    """Those of the customers that no vehicle could serve, with the obstacle of the one that
    gets furthest."""
    # A trip straight there and back settles nearly every customer. Only the rest need paths.
    doubtful = np.array(places, int)
    found: dict[int, tuple[int, float, str]] = {}
    for detours in (False, True):
        found = {}
        for vehicle in problem.fleet:
            if len(doubtful):
                own = _obstacles(problem, vehicle, doubtful, detours)
                found = {p: max(own[p], found.get(p, own[p])) for p in sorted(own)}
                doubtful = np.array(list(found), int)
    return {place: reason for place, (*_, reason) in found.items()}


def _obstacles(
    problem: "RoutingProblem", vehicle: VehicleType, places: np.ndarray, detours: bool
) -> dict[int, tuple[int, float, str]]:
    """For each place that this vehicle cannot serve: the first rule in the way, how near it
    comes to meeting it, and that in words."""
    (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
    out = _travel(problem, start, False, detours)[places] + problem.service[start]
    back = problem.service[places] + (
        _travel(problem, end, True, detours)[places] if vehicle.returns else 0.0
    )
    earliest, latest = (edges[places] for edges in problem.hard_windows)
    returns = np.maximum(opens + out, earliest) + back
    barred = np.array([not problem.admits(vehicle, problem.ids[place]) for place in places])
    time, span, plain = problem.show_time, problem.show_span, "{:.10g}".format
    closing = "its window and any grace end" if problem.soft else "its window closes"
    heavy = "it has a {2} of {0}, and the largest vehicle for it carries {1}"
    rules: list[tuple[Any, Any, Callable[[float], str], str, str]] = [
        (barred, 0, plain, "it is pinned to another vehicle", ""),
        *(
            (amounts[places], most, plain, heavy, name or "demand")
            for name, amounts, most in problem.dimensions(vehicle)
        ),
        (np.isinf(out), 0, plain, "no arc leads to it from the depot", ""),
        (np.isinf(back), 0, plain, "no arc leads from it to the depot", ""),
        (opens + out, latest, time, "no vehicle can arrive before {0}, and {2} at {1}", closing),
        (returns, closes, time, _too_late(problem, vehicle), ""),
        (out + back, vehicle.max_duration, span, "the trip takes {}, over the limit of {}", ""),
    ]
    reasons: dict[int, tuple[int, float, str]] = {}
    for rank, (amounts, most, show, reason, word) in enumerate(rules):
        limits = np.broadcast_to(most, len(places))
        for index in np.flatnonzero(amounts > limits + TOLERANCE):
            amount, limit = float(amounts[index]), float(limits[index])
            text = reason.format(show(amount), show(limit), word)
            reasons.setdefault(int(places[index]), (rank, limit - amount, text))
    return reasons


def _too_late(problem: "RoutingProblem", vehicle: VehicleType) -> str:
    """The obstacle of a route that ends too late, with a blank for each time."""
    end = problem.ends(vehicle)[1]
    if vehicle.returns and problem.latest[end] <= vehicle.latest:
        return "no vehicle can be back before {}, and the depot closes at {}"
    done = "be back" if vehicle.returns else "finish there"
    return f"no vehicle can {done} before {{}}, and the shift ends at {{}}"


def _travel(problem: "RoutingProblem", depot: int, inbound: bool, detours: bool) -> Array:
    """The time from a depot to every place, or back. With `detours`, by Dijkstra's algorithm."""
    everywhere = np.arange(len(problem.ids))

    def direct(place: int) -> Array:
        arcs = (everywhere, [place]) if inbound else ([place], everywhere)
        return problem.duration_table(*arcs).ravel()

    times = direct(depot).copy()
    plane = problem.distances is None and problem.durations is None
    if not detours or (plane and problem.rounding in ("exact", "up")):
        return times
    pending = np.ones(len(times), bool)
    pending[list(problem.depots)] = False
    while pending.any():
        place = int(everywhere[pending][times[pending].argmin()])
        pending[place] = False
        np.minimum(times, times[place] + problem.service[place] + direct(place), out=times)
    return times
