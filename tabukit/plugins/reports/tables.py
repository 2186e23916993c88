"""The plan as rows under named columns, for CSV, Excel and GeoJSON."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from tabukit.plugins.reports.view.model import Itinerary, Pause, Place, PlanView, Stop


class Column(NamedTuple):
    name: str
    holds: Literal["text", "count", "number", "coordinate", "time", "span"] = "number"


INFEASIBLE = "INFEASIBLE"
Cell = str | float | None
Row = dict[Column, Cell]  # a cell that is not there is blank

ROUTE = Column("route", "count")
DAY = Column("day", "count")
STOP = Column("stop", "count")
VEHICLE = Column("vehicle", "text")
TYPE = Column("type", "text")
ID = Column("id", "text")
NAME = Column("name", "text")
NOTE = Column("note", "text")
PARTNER = Column("paired with", "text")
EARLIEST = Column("earliest", "time")
LATEST = Column("latest", "time")
ARRIVAL = Column("arrival", "time")
START = Column("start", "time")
DEPARTURE = Column("departure", "time")
FINISH = Column("finish", "time")
WAIT = Column("wait", "span")
EARLY = Column("early", "span")
LATE = Column("late", "span")
DURATION = Column("duration", "span")
DISTANCE = Column("distance")
WINDOWS = Column("windows", "text")
SETUP = Column("setup", "span")
X = Column("x", "coordinate")
Y = Column("y", "coordinate")
LAT = Column("lat", "coordinate")
LON = Column("lon", "coordinate")


def schedule_columns(view: PlanView) -> list[Column]:
    """The schedule's columns. They depend on the problem alone, so all its plans have the same."""
    named = view.has_pauses or any(place.label for place in view.places)
    return [
        *[ROUTE, VEHICLE, *[DAY] * view.periodic, STOP, TYPE, ID, *[NAME] * named],
        *[PARTNER] * bool(view.partners),
        *[EARLIEST, LATEST] * view.has_windows,
        *[WINDOWS] * view.has_several_windows,
        *[ARRIVAL, START, DEPARTURE],
        *[SETUP] * view.has_setups,
        *[WAIT] * (view.has_windows or view.holds_back or view.has_pauses),
        *[EARLY, LATE] * view.has_windows,
        *_per_load(view, "{}"),
        *_per_load(view, "{} collected") * view.collects,
        *_per_load(view, "{} on board"),
        *[DISTANCE, *([LAT, LON] if view.geographic else [X, Y]) * view.located, NOTE],
    ]


def schedule(view: PlanView, route: Itinerary) -> Iterator[Row]:
    """A row for each stop."""
    for number, stop in route.numbered():
        row = _identity(route) | {STOP: number} | place_row(view, stop.place) | _call(view, stop)
        if route.vehicle_traits and stop is route.stops[0]:
            row[NOTE] = f"vehicle: {route.vehicle_traits}"
        yield row


def schedule_with_pauses(view: PlanView, route: Itinerary) -> Iterator[Row]:
    """A row for each stop and pause. A pause has no id, so that no reader takes it for a stop."""
    rows = schedule(view, route)
    for _, event in route.events():
        yield _identity(route) | _pause(event) if isinstance(event, Pause) else next(rows)


def faults(view: PlanView) -> Iterator[Row]:
    for fault in view.faults:
        yield {TYPE: INFEASIBLE, NOTE: fault}


def left_out(view: PlanView) -> Iterator[Row]:
    for place, reason in view.left_out.items():
        yield place_row(view, place) | {TYPE: "left out", NOTE: reason}


def not_chosen(view: PlanView) -> Iterator[Row]:
    for place, other in view.not_chosen.items():
        yield place_row(view, place) | {TYPE: "not chosen", NOTE: f"{other.id} is served instead"}


def place_row(view: PlanView, place: Place) -> Row:
    """The cells that describe a place, whichever route visits it."""
    row: Row = {TYPE: place.role or place.kind, ID: place.id, NAME: place.label or None}
    if place in view.partners:
        row[PARTNER] = view.partners[place].id
    if place.has_window:
        row |= {EARLIEST: place.earliest, LATEST: place.latest}
    if place.windows:
        row[WINDOWS] = "; ".join(view.times.span(*window) for window in place.windows)
    row.update(zip([LON, LAT] if view.geographic else [X, Y], place.point or ()))
    row.update(zip(_per_load(view, "{}"), place.demands))
    row.update(zip(_per_load(view, "{} collected"), (amount or None for amount in place.collected)))
    return row


def route_row(view: PlanView, route: Itinerary) -> Row:
    """A route's totals."""
    row = _identity(route) | {Column("depot", "text"): route.stops[0].place.id}
    row |= {Column("customers", "count"): route.customers}
    if view.calls:
        row[Column("trips", "count")] = route.trips
    row |= {DEPARTURE: route.departure, FINISH: route.finish}
    numbers = {DURATION: route.duration, DISTANCE: route.distance, Column("cost"): route.cost}
    if view.prices_time:
        numbers[Column("cost of time")] = route.time_cost
    if view.has_pauses:
        numbers[Column("breaks", "span")] = math.fsum(pause.length for pause in route.pauses)
    for name, load in zip(view.load_names, route.loads):
        numbers |= {
            Column(f"{name} carried"): load.amount,
            Column(f"{name} capacity"): load.capacity,
        }
    row |= {column: n if math.isfinite(n) else None for column, n in numbers.items()}
    if view.has_remarks:
        row[Column("constraints", "text")] = "; ".join(route.remarks) or None
    return row | {Column("faults", "text"): "; ".join(view.faults_of(route)) or None}


def filled(columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """Those of the `columns` in which some row has a value."""
    return [column for column in columns if any(row.get(column) is not None for row in rows)]


def _identity(route: Itinerary) -> Row:
    return {ROUTE: route.number, VEHICLE: route.vehicle or None, DAY: route.day}


def _call(view: PlanView, stop: Stop) -> Row:
    row: Row = {
        TYPE: stop.kind,
        ARRIVAL: stop.arrival,
        START: stop.start,
        DEPARTURE: stop.departure,
    }
    row |= {WAIT: stop.wait or None, EARLY: stop.early or None, LATE: stop.late or None}
    if stop.place.windows:
        row.update(zip((EARLIEST, LATEST), stop.window))
    row.update(zip(_per_load(view, "{} on board"), stop.on_board))
    return row | {SETUP: stop.setup or None, DISTANCE: stop.leg}


def _pause(pause: Pause) -> Row:
    row: Row = {TYPE: pause.kind, NAME: pause.name, NOTE: pause.where}
    row |= {EARLIEST: pause.earliest, LATEST: pause.latest, LATE: pause.late or None}
    return row | {START: pause.start, DEPARTURE: pause.end}


def _per_load(view: PlanView, pattern: str) -> list[Column]:
    return [Column(pattern.format(name)) for name in view.load_names]
