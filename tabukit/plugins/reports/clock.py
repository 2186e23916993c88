"""What a problem's clock rules add to the view: windows, breaks and hours of traffic."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import attrs

from tabukit import TOLERANCE
from tabukit.plugins.reports.view import Pause, Place, Slowdown, Stop
from tabukit.routing import RoutingProblem


def with_windows(problem: RoutingProblem, places: Sequence[Place]) -> tuple[Place, ...]:
    """The places, with the windows that constraints leave them."""
    changed = list(places)
    for at, spans in problem.clock_rules.windows.items():
        several = spans if len(spans) > 1 else ()
        changed[at] = attrs.evolve(
            places[at], earliest=spans[0][0], latest=spans[-1][1], windows=several
        )
    return tuple(changed)


def with_pauses(
    problem: RoutingProblem, report: Mapping[str, Any], stops: Sequence[Stop]
) -> tuple[tuple[Stop, ...], tuple[Pause, ...]]:
    """A route's stops, each with the pauses before it, and the pauses that follow the last."""
    before: list[list[Pause]] = [[] for _ in range(len(stops) + 1)]
    coming = 1  # the position of the next stop, where the depot has 0
    for call in report["stops"]:
        if call.get("kind") != "break":
            coming += 1
            continue
        pause = _pause(problem, report["vehicle_type"], call)
        where = _where(pause, stops[coming - 1 : coming + 1], before[coming])
        before[coming].append(attrs.evolve(pause, where=where))
    changed = (attrs.evolve(s, pauses=tuple(own)) if own else s for s, own in zip(stops, before))
    return tuple(changed), tuple(before[-1])


def _pause(problem: RoutingProblem, vehicle: int, call: Mapping[str, Any]) -> Pause:
    rules = problem.clock_rules
    name = call["id"]
    start = call["start"]
    length = call["length"]
    alike = [one for one in rules.breaks[vehicle] if (one.name, one.length) == (name, length)]
    # The last that has opened is the one that the break keeps to, or is late for.
    opened = [span for one in alike for span in one.windows if span[0] <= start + TOLERANCE]
    earliest, latest = max(opened, default=(None, None))
    return Pause(
        kind="break" if alike else "rest",
        name=name,
        start=start,
        length=length,
        earliest=earliest,
        latest=latest,
    )


def _where(pause: Pause, around: Sequence[Stop], earlier: Sequence[Pause]) -> str:
    """`around` has the stop before the pause, and the one after it if there is one."""
    left, *coming = around
    if coming and pause.start >= (coming[0].arrival or 0.0) - TOLERANCE:
        return f"at {coming[0].place.name}"
    stands_until = left.departure or 0.0
    for other in (*earlier, pause):
        if coming and other.start > stands_until + TOLERANCE:
            return f"on the way to {coming[0].place.name}"
        stands_until = max(stands_until, other.end)
    return f"before leaving {left.place.name}" if coming else f"at {left.place.name}"


def slowdowns(problem: RoutingProblem) -> Iterator[Slowdown]:
    """Each stretch of time in which some vehicle is slowed, with its share on the average road."""
    rules = problem.clock_rules
    shares = rules.shares.mean(axis=1).min(axis=0).tolist()
    periods = zip(shares, pairwise([-math.inf, *rules.period_ends.tolist()]))
    for share, alike in groupby(periods, key=lambda period: period[0]):
        spans = [span for _, span in alike]
        if share < 1:
            yield Slowdown(spans[0][0], spans[-1][1], share)
