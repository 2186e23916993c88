"""A plan as people read it, whatever its problem. Every writer works from this `PlanView`."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import attrs

from tabukit import TOLERANCE, FloatMatrix
from tabukit.plugins.reports.wording import Times, legible

Kind = Literal["customer", "depot", "supply point", "waiting station"]
Role = Literal["", "pickup", "delivery"]


def _finite(value: float | None) -> float | None:
    """None for a time after a missing arc, which is infinite or huge. It is shown as a blank."""
    return value if value is not None and abs(value) < 1e18 else None


def _excess(time: float | None, limit: float | None) -> float:
    """By how much `time` is past `limit`; 0 if either is unknown."""
    return 0.0 if time is None or limit is None or time <= limit + TOLERANCE else time - limit


@attrs.frozen(kw_only=True, eq=False)
class Place:
    """A customer, a depot or another location of the problem."""

    id: str = attrs.field(converter=legible)
    kind: Kind
    label: str = attrs.field(default="", converter=legible)
    point: tuple[float, float] | None
    earliest: float | None = attrs.field(default=None, converter=_finite)
    latest: float | None = attrs.field(default=None, converter=_finite)
    windows: tuple[tuple[float, float], ...] = ()  # only if it has several
    demands: tuple[float, ...] = ()  # of a customer, in the order of `PlanView.load_names`
    collected: tuple[float, ...] = ()  # what goes from there to the depot, in the same order
    role: Role = ""  # empty for an ordinary delivery from the depot

    @property
    def name(self) -> str:
        return self.label or self.id

    @property
    def has_window(self) -> bool:
        return bool(self.earliest) or self.latest is not None


@attrs.frozen(kw_only=True)
class Pause:
    """A break, which has a window for its start, or a rest after so much driving."""

    kind: Literal["break", "rest"]
    name: str = attrs.field(converter=legible)
    start: float
    length: float
    earliest: float | None = attrs.field(default=None, converter=_finite)
    latest: float | None = attrs.field(default=None, converter=_finite)
    where: str = ""  # as in "on the way to the mill"

    @property
    def end(self) -> float:
        return self.start + self.length

    @property
    def late(self) -> float:
        return _excess(self.start, self.latest)


class Slowdown(NamedTuple):
    """A stretch of time with traffic."""

    start: float
    end: float
    share: float  # of the usual speed


@attrs.frozen(kw_only=True)
class Stop:
    """A call at a place. A route's first stop has no arrival, and its final depot no departure."""

    place: Place
    arrival: float | None = attrs.field(default=None, converter=_finite)
    start: float | None = attrs.field(default=None, converter=_finite)
    departure: float | None = attrs.field(default=None, converter=_finite)
    leg: float | None = attrs.field(default=None, converter=_finite)  # the distance driven to it
    way: tuple[tuple[float, float], ...] = ()  # the streets of that leg; none if it is straight
    on_board: tuple[float, ...] = ()  # of each load, on leaving
    call: str = attrs.field(default="", converter=legible)  # at a depot on the way, as "reload"
    starts_trip: bool = False  # whether the vehicle is loaded here
    setup: float = 0.0  # its length; it begins at `start`, and the service follows it
    pauses: tuple[Pause, ...] = ()  # since the stop before: on the way, or here before the start

    @property
    def kind(self) -> str:
        return self.call or self.place.role or self.place.kind

    @property
    def window(self) -> tuple[float | None, float | None]:
        """The window that applies: the first that had not closed at the start, or else the last."""
        if not (windows := self.place.windows):
            return self.place.earliest, self.place.latest
        fitting = (window for window in windows if not _excess(self.start, window[1]))
        opens, closes = next(fitting, windows[-1])
        return opens, _finite(closes)

    @property
    def wait(self) -> float:
        """The time from the arrival to the start that no pause fills."""
        waited = 0.0
        free_from = self.arrival
        for pause in self.pauses:
            waited += _excess(pause.start, free_from)
            free_from = max(free_from or 0.0, pause.end)
        return waited + _excess(self.start, free_from)

    @property
    def early(self) -> float:
        return _excess(self.place.earliest, self.start)

    @property
    def late(self) -> float:
        return max(_excess(time, self.place.latest) for time in (self.arrival, self.start))


@attrs.frozen
class Load:
    """The most that a vehicle carries at once, in one dimension."""

    amount: float
    capacity: float

    @property
    def share(self) -> float | None:
        return self.amount / self.capacity if 0 < self.capacity < math.inf else None

    @property
    def over(self) -> bool:
        return self.amount > self.capacity + TOLERANCE


@attrs.frozen(kw_only=True, eq=False)
class Itinerary:
    """One vehicle's work on one day."""

    number: int  # as in the plan's faults
    vehicle: str = attrs.field(default="", converter=legible)
    vehicle_traits: str = attrs.field(default="", converter=legible)  # if its name is not enough
    day: int | None = None
    stops: tuple[Stop, ...]  # with the depots
    distance: float
    duration: float
    cost: float
    loads: tuple[Load, ...]
    remarks: tuple[str, ...] = ()  # what the problem's constraints say about it
    last_pauses: tuple[Pause, ...] = ()  # after the last stop of a route that does not return
    time_cost: float = 0.0  # the part of the cost that is paid for time

    @property
    def name(self) -> str:
        return f"Route {self.number}"

    @property
    def customers(self) -> int:
        return sum(stop.place.kind == "customer" for stop in self.stops)

    @property
    def trips(self) -> int:
        """How often the vehicle is loaded."""
        return max(1, sum(stop.starts_trip for stop in self.stops))

    def peaks(self, load: int) -> list[float]:
        """For each trip, the most that is on board of the load with this index."""
        peaks: list[float] = []
        for stop in self.stops:
            peaks += [0.0] * stop.starts_trip
            if peaks:
                peaks[-1] = max(peaks[-1], stop.on_board[load])
        return peaks

    @property
    def departure(self) -> float | None:
        return self.stops[0].departure

    @property
    def finish(self) -> float | None:
        last = self.stops[-1]
        if self.last_pauses:
            return self.last_pauses[-1].end
        return (last.start or last.arrival) if last.kind == "depot" else last.departure

    @property
    def pauses(self) -> list[Pause]:
        return [*(pause for stop in self.stops for pause in stop.pauses), *self.last_pauses]

    def events(self) -> Iterator[tuple[int | None, Stop | Pause]]:
        """Like `numbered`, with the pauses in their places."""
        for number, stop in self.numbered():
            yield from ((None, pause) for pause in stop.pauses)
            yield number, stop
        yield from ((None, pause) for pause in self.last_pauses)

    def numbered(self) -> Iterator[tuple[int | None, Stop]]:
        """Each stop with its number from 1. The depots at the route's ends have None."""
        count = 0
        for stop in self.stops:
            counts = stop.place.kind == "customer" or bool(stop.call)
            count += counts
            yield (count if counts else None), stop


@attrs.frozen(kw_only=True, eq=False, slots=False)
class PlanView:
    """A whole plan, with what the writers need to know about its problem."""

    places: tuple[Place, ...]
    routes: tuple[Itinerary, ...]
    faults: tuple[str, ...]
    left_out: dict[Place, str] = attrs.Factory(dict)  # with the reason
    not_chosen: dict[Place, Place] = attrs.Factory(dict)  # with the one that is served instead
    partners: dict[Place, Place] = attrs.Factory(dict)  # the other end of each shipment's stops
    # A request is a single customer, a shipment or a group of alternatives.
    requests: int = 0
    requests_left_out: int = 0
    holds_back: bool = False  # whether a vehicle may wait for a release time or a ride limit
    has_pauses: bool = False  # whether a vehicle may have to take a break or a rest
    has_setups: bool = False
    prices_time: bool = False
    slowdowns: tuple[Slowdown, ...] = ()
    load_names: tuple[str, ...] = ()
    times: Times = attrs.Factory(Times)
    periodic: bool = False
    geographic: bool = False  # points are (longitude, latitude)
    unit: str = ""  # of distance, where it is known
    distances: FloatMatrix | None = None  # between the places, to draw those that have no points
    credit: str = ""  # for the data that the streets come from
    map_remark: str = ""  # what a map lacks

    @property
    def located(self) -> bool:
        """Whether the places have coordinates."""
        return self.places[0].point is not None

    @cached_property
    def has_windows(self) -> bool:
        return any(place.has_window for place in self.places if place.kind != "depot")

    @cached_property
    def has_several_windows(self) -> bool:
        return any(place.windows for place in self.places)

    @cached_property
    def collects(self) -> bool:
        """Whether some customer has goods for the depot."""
        return any(any(place.collected) for place in self.places)

    @cached_property
    def calls(self) -> dict[Place, str]:
        """The depots that routes call at on their way, each with the kind of call."""
        return {stop.place: stop.call for route in self.routes for stop in route.stops if stop.call}

    @cached_property
    def has_remarks(self) -> bool:
        return any(route.remarks for route in self.routes)

    @cached_property
    def days(self) -> dict[int | None, list[Itinerary]]:
        """The routes of each day that has any. A plan that is not periodic has the day None."""
        days: dict[int | None, list[Itinerary]] = {}
        for route in sorted(self.routes, key=lambda route: route.day or 0):
            days.setdefault(route.day, []).append(route)
        return days or {None: []}

    def faults_of(self, route: Itinerary) -> list[str]:
        return self._faults_by_route.get(route.number, [])

    @cached_property
    def _faults_by_route(self) -> dict[int, list[str]]:
        faults: dict[int, list[str]] = {}
        for fault in self.faults:
            if found := re.match(r"route (\d+)\b", fault):
                faults.setdefault(int(found[1]), []).append(fault)
        return faults
