"""Arrivals against windows. Time runs to the right, and each stop has a line of its own."""

from collections import defaultdict

import attrs

from tabukit.plugins.reports.drawing.markup import Markup, tag
from tabukit.plugins.reports.view import Itinerary, PlanView

_WIDTH = 1000


@attrs.frozen
class Span:
    """The stretch of time that all routes are drawn over."""

    first: float
    last: float

    @classmethod
    def of(cls, view: PlanView) -> "Span":
        stops = [stop for route in view.routes for stop in route.stops]
        times = [t for stop in stops for t in (stop.arrival, stop.departure) if t is not None]
        first, last = min(times, default=0.0), max(times, default=0.0)
        margin = 0.03 * (last - first) or 1.0
        return cls(first - margin, last + margin)

    def share(self, time: float) -> float:
        return min(1.0, max(0.0, (time - self.first) / (self.last - self.first or 1.0)))


def draw(route: Itinerary, span: Span) -> Markup:
    """A picture that stretches to any box. The page's style sheet gives it its looks."""
    paths: dict[str, str] = defaultdict(str)

    def x(time: float) -> str:
        return f"{_WIDTH * span.share(time):.1f}"

    def level(kind: str, line: int, start: float | None, end: float | None) -> None:
        if start is not None and end is not None:
            paths[kind] += f"M{x(start)} {line}.5H{x(end)}"

    left = None
    for line, stop in enumerate(route.stops):
        place = stop.place
        if place.has_window and (place.kind != "depot" or stop.late):
            opens, closes = (
                x(place.earliest or 0),
                x(span.last if place.latest is None else place.latest),
            )
            paths["window"] += f"M{opens} {line}.1H{closes}V{line}.9H{opens}Z"
        if left is not None and stop.arrival is not None:
            paths["drive"] += f"M{x(left)} {line - 1}.5L{x(stop.arrival)} {line}.5"
        if stop.wait:
            level("wait", line, stop.arrival, stop.start)
        if stop.early:
            level("outside", line, stop.start, place.earliest)
        if stop.late:
            level("outside", line, place.latest, (place.latest or 0.0) + stop.late)
        kind = "late" if stop.late else "call" if stop.call else "service"
        level(kind, line, stop.start, stop.departure)
        if place.role == "pickup":
            level("hollow", line, stop.start, stop.departure)
        left = stop.departure
    order = ("window", "drive", "wait", "outside", "service", "call", "late", "hollow")
    return tag(
        "svg",
        (tag("path", d=paths[kind], class_=kind) for kind in order if kind in paths),
        viewBox=f"0 0 {_WIDTH} {len(route.stops)}",
        preserveAspectRatio="none",
    )
