"""Arrivals against windows. Time runs to the right, and each stop or break has a line."""

from collections import defaultdict

import attrs

from tabukit import TOLERANCE
from tabukit.plugins.reports.drawing.markup import Markup, tag
from tabukit.plugins.reports.view.model import Itinerary, Pause, PlanView, Stop

_WIDTH = 1000
_ORDER = (  # from the bottom layer up
    *("window", "drive", "wait", "outside", "pause"),
    *("setup", "service", "call", "late", "hollow"),
)


@attrs.frozen
class Span:
    """The stretch of time that all routes are drawn over."""

    first: float
    last: float

    @classmethod
    def of(cls, view: PlanView) -> "Span":
        stops = [stop for route in view.routes for stop in route.stops]
        times = [t for stop in stops for t in (stop.arrival, stop.departure) if t is not None]
        times += [pause.end for route in view.routes for pause in route.pauses]
        first = min(times, default=0.0)
        last = max(times, default=0.0)
        margin = 0.03 * (last - first) or 1.0
        return cls(first - margin, last + margin)

    def share(self, time: float) -> float:
        """Where a time lies in the span, from 0 to 1."""
        return min(1.0, max(0.0, (time - self.first) / (self.last - self.first or 1.0)))


def draw(route: Itinerary, span: Span) -> Markup:
    """A route's timeline as SVG, which stretches to any box. The page's style sheet colors it."""
    lane = _Lane(span)
    for stop in route.stops:
        for pause in stop.pauses:
            lane.add_pause(pause, stop.arrival)
        lane.add_stop(stop)
    for pause in route.last_pauses:
        lane.add_pause(pause, route.stops[-1].departure)
    return tag(
        "svg",
        (tag("path", d=lane.paths[kind], class_=kind) for kind in _ORDER if kind in lane.paths),
        viewBox=f"0 0 {_WIDTH} {lane.line}",
        preserveAspectRatio="none",
    )


class _Lane:
    """The `paths` of one route by their kind, which are drawn line by line."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.paths: dict[str, str] = defaultdict(str)
        self.line = 0
        self._free_at: float | None = None  # when the vehicle was done with the line before

    def add_stop(self, stop: Stop) -> None:
        place = stop.place
        if place.has_window and (place.kind != "depot" or stop.late):
            for opens, closes in place.windows or [(place.earliest, place.latest)]:
                self._window(opens, closes)
        self._approach(stop.arrival, stop.start)
        if stop.early:
            self._bar("outside", stop.start, place.earliest)
        if stop.late:
            self._bar("outside", place.latest, (place.latest or 0.0) + stop.late)
        served = None if stop.start is None else stop.start + stop.setup
        if stop.setup:
            self._bar("setup", stop.start, served)
        kind = "late" if stop.late else "call" if stop.call else "service"
        self._bar(kind, served, stop.departure)
        if place.role == "pickup":
            self._bar("hollow", served, stop.departure)
        self.line += 1
        self._free_at = stop.departure

    def add_pause(self, pause: Pause, arrival: float | None) -> None:
        """Add a line for a pause. The leg's `arrival` may be before the pause or after it."""
        if pause.kind == "break":
            self._window(pause.earliest, pause.latest)
        self._approach(pause.start if arrival is None else min(pause.start, arrival), pause.start)
        if pause.late:
            self._bar("outside", pause.latest, pause.start)
        self._bar("pause", pause.start, pause.end)
        self.line += 1
        self._free_at = max(pause.end, self._free_at or 0.0)

    def _approach(self, arrival: float | None, start: float | None) -> None:
        """The drive from the line before, and the wait that follows."""
        if arrival is None:
            return
        if self._free_at is not None:
            arrival = max(arrival, self._free_at)
            origin = f"{self._x(self._free_at)} {self.line - 1}.5"
            self.paths["drive"] += f"M{origin}L{self._x(arrival)} {self.line}.5"
        if start is not None and start > arrival + TOLERANCE:
            self._bar("wait", arrival, start)

    def _window(self, earliest: float | None, latest: float | None) -> None:
        opens = self._x(earliest or 0)
        closes = self._x(self.span.last if latest is None else latest)
        self.paths["window"] += f"M{opens} {self.line}.1H{closes}V{self.line}.9H{opens}Z"

    def _bar(self, kind: str, start: float | None, end: float | None) -> None:
        if start is not None and end is not None:
            self.paths[kind] += f"M{self._x(start)} {self.line}.5H{self._x(end)}"

    def _x(self, time: float) -> str:
        return f"{_WIDTH * self.span.share(time):.1f}"
