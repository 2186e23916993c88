"""What a problem's clock rules add to the view: windows, breaks and hours of traffic."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import attrs

from tabukit import TOLERANCE
from tabukit.plugins.reports.view.model import Pause, Place, Slowdown, Stop
from tabukit.routing import RoutingProblem


def with_windows(problem: RoutingProblem, places: Sequence[Place]) -> tuple[Place, ...]:
    """The places, with their windows as the constraints have narrowed or split them."""
    changed = list(places)
    for index, spans in problem.clock_rules.windows.items():
        several = spans if len(spans) > 1 else ()
        changed[index] = attrs.evolve(
            places[index], earliest=spans[0][0], latest=spans[-1][1], windows=several
        )
    return tuple(changed)


def with_pauses(
    problem: RoutingProblem, report: Mapping[str, Any], stops: Sequence[Stop]
) -> tuple[tuple[Stop, ...], tuple[Pause, ...]]:
    """A route's stops, each with the pauses before it, and the pauses after the last stop."""
    before: list[list[Pause]] = [[] for _ in range(len(stops) + 1)]
    next_index = 1  # the index of the next stop; the depot has 0
    for call in report["stops"]:
        if call.get("kind") != "break":
            next_index += 1
            continue
        pause = _pause(problem, report["vehicle_type"], call)
        where = _where(pause, stops[next_index - 1 : next_index + 1], before[next_index])
        before[next_index].append(attrs.evolve(pause, where=where))
    changed = (
        attrs.evolve(s, pauses=tuple(pauses)) if pauses else s for s, pauses in zip(stops, before)
    )
    return tuple(changed), tuple(before[-1])


def _pause(problem: RoutingProblem, vehicle: int, call: Mapping[str, Any]) -> Pause:
    rules = problem.clock_rules
    name = call["id"]
    start = call["start"]
    length = call["length"]
    matching = [
        rule for rule in rules.breaks[vehicle] if (rule.name, rule.length) == (name, length)
    ]
    # The last window that has opened is the one that the break is in, or is late for.
    opened = [span for rule in matching for span in rule.windows if span[0] <= start + TOLERANCE]
    earliest, latest = max(opened, default=(None, None))
    return Pause(
        kind="break" if matching else "rest",
        name=name,
        start=start,
        length=length,
        earliest=earliest,
        latest=latest,
    )


def _where(pause: Pause, around: Sequence[Stop], earlier: Sequence[Pause]) -> str:
    """Where a pause is taken, in words.

    `around` has the stop before the pause, and the stop after it if there is one. `earlier` has the
    pauses before it on the same leg.
    """
    previous, *following = around
    if following and pause.start >= (following[0].arrival or 0.0) - TOLERANCE:
        return f"at {following[0].place.name}"
    stands_until = previous.departure or 0.0
    for other in (*earlier, pause):
        if following and other.start > stands_until + TOLERANCE:
            return f"on the way to {following[0].place.name}"
        stands_until = max(stands_until, other.end)
    return f"before leaving {previous.place.name}" if following else f"at {previous.place.name}"


def slowdowns(problem: RoutingProblem) -> Iterator[Slowdown]:
    """Each period with traffic, with the slowest vehicle's share of speed, averaged over roads."""
    rules = problem.clock_rules
    shares = rules.shares.mean(axis=1).min(axis=0).tolist()
    periods = zip(shares, pairwise([-math.inf, *rules.period_ends.tolist()]))
    for share, matching in groupby(periods, key=lambda period: period[0]):
        spans = [span for _, span in matching]
        if share < 1:
            yield Slowdown(spans[0][0], spans[-1][1], share)
