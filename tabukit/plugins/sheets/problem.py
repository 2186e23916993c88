"""Makes a routing problem from a table of stops and the tables that go with it."""

import math
from functools import partial
from typing import Any

import attrs

from tabukit import InputError
from tabukit.plugins.sheets import (
    days,
    fleet,
    hours,
    leftovers,
    loads,
    profiles,
    sources,
    stops,
    traffic,
    travel,
    units,
)
from tabukit.plugins.sheets.choices import Choices
from tabukit.plugins.sheets.constraints import Fields
from tabukit.plugins.sheets.feeder import Feeder
from tabukit.plugins.sheets.fields import SEVERAL_WINDOWS
from tabukit.plugins.sheets.grid import Grid, quoted
from tabukit.plugins.sheets.headings import Vocabulary
from tabukit.plugins.sheets.loads import Dimension
from tabukit.plugins.sheets.options import Options
from tabukit.plugins.sheets.roster import Roster
from tabukit.plugins.sheets.shipments import one_row, two_rows
from tabukit.plugins.sheets.shipments.pairing import Pairing
from tabukit.plugins.sheets.shipments.sites import Sites
from tabukit.plugins.sheets.sources import Source, reporting
from tabukit.plugins.sheets.table import Table
from tabukit.plugins.sheets.timeline import Timeline
from tabukit.routing import EntryError, RoutingProblem, VehicleType
from tabukit.tools import Findings, listed

_SOME_HEADINGS = {"fleet": "name, count and capacity", "depots": "id, lat and lon"}


class Reading:
    """Reads every table to its end before it raises, so that all errors come at once."""

    def __init__(
        self, given: dict[str, Source], options: Options, choices: Choices, findings: Findings
    ) -> None:
        self.sources = dict(given)
        self.options = options
        self.findings = findings
        self.vocabularies = choices.vocabularies
        self.roads = travel.roads_of(options)
        for kind in travel.KINDS if self.roads else ():
            if unused := self.sources.pop(kind, None):
                findings.note(unused.where, "ignored, since the trips come from roads")
        self.has_matrix = any(
            getattr(options, kind) is not None or kind in self.sources for kind in travel.KINDS
        )
        for role, value in options.tables().items():
            if unused := self.sources.pop(role, None):
                findings.note(unused.where, f"ignored, since {sources.option_of(role)} is given")
            with reporting(findings, ""):
                self.sources[role] = sources.load(
                    value, role, options.encoding, self.vocabularies, findings
                )
        if options.column and not findings.errors:
            choices.require_found(self._headers(), findings)
        self.stops, self.pairing = self._stops_and_shipments()
        self.depots = self._further_table("depots")
        self.fleet = self._further_table("fleet")
        tables = {"stops": self.stops, "depots": self.depots, "fleet": self.fleet}
        self.tables = {role: table for role, table in tables.items() if table is not None}
        self.roster = Roster(self.stops, self.depots, self.pairing)

    def _headers(self) -> dict[str, list[Any]]:
        """The headings of each kind of table."""
        headers: dict[str, list[Any]] = {role: [] for role in self.vocabularies}
        for role, (grid, _) in self.sources.items():
            if isinstance(grid, Grid):
                kind = role if role in headers else "trips"
                headers[kind] += self.vocabularies[kind].header(grid)[1]
        return headers

    def _table(self, role: str, vocabulary: Vocabulary, findings: Findings) -> Table:
        grid, where = self.sources[role]
        mark = self.options.mark
        unit = self.options.time_unit
        return Table(grid, vocabulary, where, findings, mark, unit)

    def _stops_and_shipments(self) -> tuple[Table, Pairing | None]:
        matrices = (self.sources[kind].content for kind in travel.KINDS if kind in self.sources)
        sites = Sites(
            (one for one in matrices if isinstance(one, Grid)), self.vocabularies["trips"]
        )
        grid = self.sources["stops"].content
        build = partial(self._table, "stops")
        table = one_row.table_of(grid, self.vocabularies["stops"], build, sites, self.findings)
        if table is not None:
            self._require_rows(table)
            return table, one_row.read(table, sites)
        table = self._table_of_stops()
        return table, two_rows.read(table, sites)

    def _table_of_stops(self) -> Table:
        errors = len(self.findings.errors)
        table = self._table("stops", self.vocabularies["stops"], self.findings)
        needed = {"lat", "lon", "x", "y"}
        if self.has_matrix or any(map(profiles.kind_of, self.sources)):
            needed |= {"id", "name"}
        if not needed & set(table.columns):
            del self.findings.errors[errors:]  # those of rows under what is no header
            names = listed([quoted(cell) for cell in table.header if cell is not None])
            message = (
                "the stops need the columns lat and lon, or x and y, or an id and --distances; "
                f"addresses are not looked up. This row has: {names}. "
                "Say what a column means with --column HEADING=FIELD"
            )
            self.findings.error(table.where, table.header_row, "", message)
            self.findings.raise_errors()
        self._require_rows(table)
        return table

    def _require_rows(self, table: Table) -> None:
        if not len(table):
            self.findings.error(
                table.where, table.header_row, "", "there are no stops below the header"
            )
            self.findings.raise_errors()

    def _further_table(self, role: str) -> Table | None:
        if role not in self.sources:
            return None
        grid, where = self.sources[role]
        with reporting(self.findings, where):
            if not isinstance(grid, Grid):
                if role == "depots":
                    raise InputError("this must be a file or a table")
                return None
            vocabulary = self.vocabularies[role]
            if not vocabulary.merit(grid) and not any(
                map(vocabulary.choice, vocabulary.header(grid)[1])
            ):
                raise InputError(
                    f"no row has headings such as {_SOME_HEADINGS[role]}; see --column"
                )
            table = self._table(role, vocabulary, self.findings)
            if role == "depots" and not len(table):
                raise InputError("there are no depots below the header")
            return table
        return None

    def problem(self, name: str, fields: Fields) -> RoutingProblem:
        table, roster = self.stops, self.roster
        if self.fleet is not None:
            fleet.settle_ends(self.fleet, roster.bases, roster.marked or [0])
        dimensions = loads.match(
            table, self.fleet, {n for t in self.options.types for n in t.capacities}
        )
        self.has_matrix |= any(map(profiles.kind_of, self.sources)) and roster.points is None
        # Travel is meant in minutes, but with a matrix or on a plane it may be in any unit.
        in_minutes = (
            roster.geographic or self.options.speed is not None or "durations" in self.sources
        )
        certain = roster.geographic and not self.has_matrix
        further = fields.times(self.tables), fields.spans(self.tables)
        timeline = Timeline(list(self.tables.values()), in_minutes, certain, *further)
        rush = self._traffic(timeline, in_minutes)
        vehicles = self._vehicles(dimensions, timeline)
        depots = self._depots(roster.marked, vehicles)
        bases = {*depots, *(one.get(field) or "" for one in vehicles for field in ("depot", "end"))}
        amounts = self._loads(dimensions, bases)
        horizon, patterns = days.read(table, self.options.days)
        earliest, latest, several = hours.settle(roster, self.tables, timeline, vehicles, depots)
        prizes = stops.prizes(table, [id not in bases for id in roster.by_row(roster.ids)])
        arguments = {
            "name": name,
            "ids": roster.ids,
            "labels": roster.labels,
            "coordinates": roster.points,
            "geographic": roster.geographic,
            "depots": depots,
            "demands": amounts.pop(dimensions[0].name) if dimensions else 0.0,
            "loads": amounts,
            "service": roster.service(),
            "earliest": earliest,
            "latest": latest,
            "clock": timeline.clock,
            "epoch": timeline.epoch,
            "prizes": roster.by_place(prizes, math.inf),
            "days": horizon,
            "patterns": None if patterns is None else roster.by_place(patterns, ()),
        }
        for field, values in stops.soft_windows(table).items():
            arguments[field] = roster.by_place(values, math.nan)
        feeder = Feeder(self.tables, roster, vehicles, self._units(dimensions), timeline)
        implied: dict[str, list[Any]] = {SEVERAL_WINDOWS: several} if any(several) else {}
        if self.pairing:
            self._check_shipments(self.pairing, arguments, bases, fields)
            implied["delivers_to"] = self.pairing.deliveries()
        for constraint in feeder.read(fields, bases, implied, rush and rush.shares):
            constraint.add_to(arguments)
        arguments |= self._travel(timeline, vehicles, rush and rush.usual)
        self._report(dimensions, fields, in_minutes or timeline.clock)
        self.findings.raise_errors()
        types = [VehicleType(**{k: v for k, v in one.items() if k != "row"}) for one in vehicles]
        if self.options.open_routes:
            types = [attrs.evolve(one, returns=False, end=None) for one in types]
        try:
            problem = RoutingProblem(fleet=types, notes=tuple(self.findings.notes), **arguments)
        except EntryError as error:
            self._refuse_by_row(error, vehicles)
            raise
        return problem.configure(**self.options.of_fleet)

    def _refuse_by_row(self, error: EntryError, vehicles: list[dict[str, Any]]) -> None:
        """What the problem finds wrong with a stop or a vehicle, if one row is to blame."""
        rows = [one["row"] for one in vehicles if "row" in one and one["name"] == error.vehicle]
        if self.fleet is not None and len(rows) == 1:
            self.fleet.error(rows[0], "", str(error))
        elif error.stop and (row := self.roster.row_of(error.stop)) is not None:
            self.stops.error(row, "", str(error))
        self.findings.raise_errors()

    def _check_shipments(
        self, pairing: Pairing, arguments: dict[str, Any], bases: set[str], fields: Fields
    ) -> None:
        by_row = self.roster.by_row
        if not arguments.keys() & {"early_cost", "late_cost", "max_early", "max_late"}:
            opens = by_row(arguments["earliest"])
            closes = by_row(arguments["latest"])
            pairing.check_windows(opens, closes, arguments["clock"])
        pairing.require_agreement("prize", by_row(arguments["prizes"]), math.inf)
        pairing.check_depots(bases)
        for role, field, _ in fields.holding("load"):
            if role == "stops":
                pairing.require_blank(field)

    def _traffic(self, timeline: Timeline, in_minutes: bool) -> traffic.Day | None:
        if "traffic" not in self.sources:
            return None
        grid, where = self.sources["traffic"]
        vocabulary = self.vocabularies["traffic"]
        is_asked_for = self.options.traffic is not None
        with reporting(self.findings, where):
            if traffic.fits(grid, vocabulary, is_asked_for, where, self.findings):
                table = self._table("traffic", vocabulary, self.findings)
                traffic.share_the_clock(timeline, table, in_minutes)
                return traffic.read(table, self.options.speed)
        return None

    def _travel(
        self, timeline: Timeline, vehicles: list[dict[str, Any]], usual: float | None
    ) -> dict[str, Any]:
        """The problem's arguments for distances, durations, speed and profiles. `usual` is the
        speed on clear roads, if the speeds by hour are in km/h."""
        roster = self.roster
        findings = self.findings
        matrices = travel.Matrices(roster, self.vocabularies["trips"], self.options, findings)
        given, own = matrices.read_all(self.sources, self.roads, self.fleet, vehicles)
        if findings.errors:
            return {}
        if roster.geographic and timeline.given and not timeline.clock:
            findings.note(
                "", "times that are plain numbers are taken as minutes", "see --time-unit"
            )
        speed = usual or self.options.speed
        if "durations" in given and (usual or profiles.need_speed(own)):  # the speed has a use
            arguments = travel.arguments(given, None, roster.geographic, timeline.clock, findings)
        else:
            arguments = travel.arguments(given, speed, roster.geographic, timeline.clock, findings)
        arguments |= profiles.arguments(own, speed or travel.SPEED, "durations" in given, findings)
        unit = self._unit_of_plane()
        if "speed" in arguments and not given and not roster.geographic and unit not in ("", "km"):
            done = f"x and y are in {unit}, and are not converted to km"
            findings.warn(self.stops.where, done, f"give --speed in {unit} an hour")
        return arguments

    def _report(self, dimensions: list[Dimension], fields: Fields, in_minutes: bool) -> None:
        summed: dict[str, list[str | int]] = {
            "stops": [*(one.demand for one in dimensions), "prize", "id", *fields.amounts()],
            "fleet": ["count"],
        }
        for role, table in self.tables.items():
            units.check_lengths(table, in_minutes, fields.lengths(role))
            pairs = self.pairing.pairs if self.pairing and table is self.stops else ()
            columns = {table.at(column) for column in summed.get(role, ())}
            leftovers.report(table, role, columns, set(map(frozenset, pairs)))

    def _vehicles(self, dimensions: list[Dimension], timeline: Timeline) -> list[dict[str, Any]]:
        """The fields of each type, which cannot be built while the table may have errors."""
        if self.fleet is not None:
            return fleet.read(self.fleet, self.roster.bases, dimensions, timeline.spans[self.fleet])
        if self.options.types:
            return [attrs.asdict(one) for one in self.options.types]
        if "fleet" in self.sources and not self.findings.errors:
            self.findings.error("", None, "", "the fleet must be a file, a table or vehicle types")
        elif not self.options.of_fleet:
            self.findings.note(
                "",
                "there are as many vehicles as needed, of any capacity; see --fleet, --vehicles "
                "and --capacity",
            )
        return [{}]

    def _depots(self, marked: list[int], vehicles: list[dict[str, Any]]) -> list[str]:
        """Where a vehicle stands if it names no depot. A marked row may be another's end only."""
        ids = self.roster.ids
        ends = {one.get("end") for one in vehicles}
        depots = [ids[at] for at in marked]
        depots = depots or [*dict.fromkeys(filter(None, (one.get("depot") for one in vehicles)))]
        if not depots:
            depots = [ids[0]]
            first = f"{quoted(ids[0])} in row {self.stops.rows[0][0]}"
            self.stops.note(f"no row has the type depot, so the first is the depot: {first}")
        homeless = [one for one in vehicles if not one.get("depot")]
        if len(homes := [id for id in depots if id not in ends] or depots) == 1:
            for one in homeless:
                one["depot"] = homes[0]
        elif any(one.get("count", self.options.vehicles) for one in homeless):
            self.findings.note("", "vehicles that name no depot are counted at each of the depots")
        return depots

    def _loads(self, dimensions: list[Dimension], bases: set[str]) -> dict[str, list[float]]:
        read = self.pairing.sizes if self.pairing else self.stops.amounts
        amounts = {one.name: self.roster.by_place(read(one.demand), 0.0) for one in dimensions}
        for at in (at for at, id in enumerate(self.roster.ids) if id in bases):
            if any(column[at] for column in amounts.values()):
                id = quoted(self.roster.ids[at])
                remedy = "" if self.roster.marked else "if it is a customer, give --depots FILE"
                self.stops.note(
                    f"vehicles start or end at {id}, so its load is not delivered", remedy
                )
            for column in amounts.values():
                column[at] = 0.0
        for one in dimensions if self.fleet is not None else ():
            if one.capacity is None and self.options.capacity is None:
                self.findings.note("", f"no capacity limits {self.stops.title(one.demand)!r}")
        return amounts

    def _unit_of_plane(self) -> str:
        return next(filter(None, map(self.stops.unit, self.stops.variants("x"))), "")

    def _units(self, dimensions: list[Dimension]) -> dict[str, str]:
        """The problem's units of distance and of load; empty where they are not known."""
        in_km = self.roster.geographic or self.has_matrix
        return {
            "distance": "km" if in_km else self._unit_of_plane(),
            "load": self.stops.unit(dimensions[0].demand) if dimensions else "",
        }
