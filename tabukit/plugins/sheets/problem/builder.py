"""Builds a routing problem from the table of stops and the tables that go with it."""

import math
from typing import Any

import attrs

from tabukit import InputError
from tabukit.plugins.sheets.columns import loads, table_notes
from tabukit.plugins.sheets.columns.constraint_fields import ConstraintFields
from tabukit.plugins.sheets.columns.fields import SEVERAL_WINDOWS
from tabukit.plugins.sheets.columns.loads import Dimension
from tabukit.plugins.sheets.files.grid import quoted
from tabukit.plugins.sheets.problem import fleet, stops, visit_days
from tabukit.plugins.sheets.problem.constraints import ConstraintReader
from tabukit.plugins.sheets.problem.inputs import Inputs
from tabukit.plugins.sheets.problem.places import Places
from tabukit.plugins.sheets.problem.shipments.pairing import Pairing
from tabukit.plugins.sheets.problem.tables import Tables
from tabukit.plugins.sheets.problem.travel import profiles, traffic, trips
from tabukit.plugins.sheets.problem.windows import opening_hours, unit_checks
from tabukit.plugins.sheets.problem.windows.timeline import Timeline
from tabukit.plugins.sheets.sources import reporting
from tabukit.routing import EntryError, RoutingProblem, VehicleType
from tabukit.tools import Findings


class ProblemBuilder:
    """Reads every table to its end before it raises, so that all errors come at once."""

    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.sources = inputs.sources
        self.options = inputs.options
        self.vocabularies = inputs.vocabularies
        self.roads = inputs.roads
        self.findings = findings
        self.tables = Tables(inputs, findings)
        self.stops = self.tables.stops
        self.fleet = self.tables.fleet
        self.pairing = self.tables.pairing
        self.places = Places(self.stops, self.tables.depots, self.pairing)
        has_profiles = any(map(profiles.kind_of, self.sources))
        self.has_matrix = inputs.has_matrix or (has_profiles and self.places.points is None)

    def build(self, name: str, fields: ConstraintFields) -> RoutingProblem:
        """The problem. It raises one `InputError` with all errors of the findings."""
        table = self.stops
        places = self.places
        if self.fleet is not None:
            fleet.assign_start_and_end(self.fleet, places.depot_lookup, places.marked or [0])
        limited = {load for vehicle in self.options.types for load in vehicle.capacities}
        dimensions = loads.match(table, self.fleet, limited)
        # Travel is meant in minutes, but with a matrix or on a plane it may be in any unit.
        in_minutes = (
            places.geographic or self.options.speed is not None or "durations" in self.sources
        )
        certain = places.geographic and not self.has_matrix
        further = fields.times(self.tables.by_role), fields.spans(self.tables.by_role)
        timeline = Timeline(list(self.tables.by_role.values()), in_minutes, certain, *further)
        daily_speeds = self._traffic(timeline, in_minutes)
        vehicles = self._vehicles(dimensions, timeline)
        depots = self._depots(places.marked, vehicles)
        depot_ids = {
            *depots,
            *(vehicle.get(field) or "" for vehicle in vehicles for field in ("depot", "end")),
        }
        amounts = self._loads(dimensions, depot_ids)
        horizon, patterns = visit_days.read(table, self.options.days)
        earliest, latest, several = opening_hours.read(
            places, self.tables.by_role, timeline, vehicles, depots
        )
        prizes = stops.prizes(table, [id not in depot_ids for id in places.by_row(places.ids)])
        arguments = {
            "name": name,
            "ids": places.ids,
            "labels": places.labels,
            "coordinates": places.points,
            "geographic": places.geographic,
            "depots": depots,
            "demands": amounts.pop(dimensions[0].name) if dimensions else 0.0,
            "loads": amounts,
            "service": places.service(),
            "earliest": earliest,
            "latest": latest,
            "clock": timeline.clock,
            "epoch": timeline.epoch,
            "prizes": places.by_place(prizes, math.inf),
            "days": horizon,
            "patterns": None if patterns is None else places.by_place(patterns, ()),
        }
        for field, values in stops.soft_windows(table).items():
            arguments[field] = places.by_place(values, math.nan)
        constraint_reader = ConstraintReader(
            self.tables.by_role, places, vehicles, self._units(dimensions), timeline
        )
        implied: dict[str, list[Any]] = {SEVERAL_WINDOWS: several} if any(several) else {}
        if self.pairing:
            self._check_shipments(self.pairing, arguments, depot_ids, fields)
            implied["delivers_to"] = self.pairing.deliveries()
        for constraint in constraint_reader.read(
            fields, depot_ids, implied, daily_speeds and daily_speeds.shares
        ):
            constraint.add_to(arguments)
        arguments |= self._travel(timeline, vehicles, daily_speeds and daily_speeds.usual)
        self._report(dimensions, fields, in_minutes or timeline.clock)
        self.findings.raise_errors()
        return self._create(arguments, vehicles)

    def _create(self, arguments: dict[str, Any], vehicles: list[dict[str, Any]]) -> RoutingProblem:
        """The problem, from tables that had no errors. It may still refuse their content."""
        types = [
            VehicleType(**{k: v for k, v in vehicle.items() if k != "row"}) for vehicle in vehicles
        ]
        if self.options.open_routes:
            types = [attrs.evolve(vehicle, returns=False, end=None) for vehicle in types]
        try:
            problem = RoutingProblem(fleet=types, notes=tuple(self.findings.notes), **arguments)
        except InputError as error:
            if isinstance(error, EntryError):
                self._refuse_by_row(error, vehicles)
            self.findings.error("", None, "", str(error))  # an optional column may be the cause
            raise
        return problem.configure(**self.options.fleet_overrides)

    def _refuse_by_row(self, error: EntryError, vehicles: list[dict[str, Any]]) -> None:
        """Raise the problem's error about a stop or a vehicle with its row, if it has just one."""
        rows = [
            vehicle["row"]
            for vehicle in vehicles
            if "row" in vehicle and vehicle["name"] == error.vehicle
        ]
        if self.fleet is not None and len(rows) == 1:
            self.fleet.error(rows[0], "", str(error))
        elif error.stop and (row := self.places.row_of(error.stop)) is not None:
            self.stops.error(row, "", str(error))
        self.findings.raise_errors()

    def _check_shipments(
        self,
        pairing: Pairing,
        arguments: dict[str, Any],
        depot_ids: set[str],
        fields: ConstraintFields,
    ) -> None:
        """Refuse shipments whose windows, prizes or loads contradict each other."""
        by_row = self.places.by_row
        if not arguments.keys() & {"early_cost", "late_cost", "max_early", "max_late"}:
            opens = by_row(arguments["earliest"])
            closes = by_row(arguments["latest"])
            pairing.check_windows(opens, closes, arguments["clock"])
        pairing.require_agreement("prize", by_row(arguments["prizes"]), math.inf)
        pairing.check_depots(depot_ids)
        for role, field, _ in fields.holding("load"):
            if role == "stops":
                pairing.require_blank(field)

    def _traffic(self, timeline: Timeline, in_minutes: bool) -> traffic.DailySpeeds | None:
        """The speeds by hour, if there is a table of them."""
        if "traffic" not in self.sources:
            return None
        grid, where = self.sources["traffic"]
        vocabulary = self.vocabularies["traffic"]
        is_asked_for = self.options.traffic is not None
        with reporting(self.findings, where):
            if traffic.fits(grid, vocabulary, is_asked_for, where, self.findings):
                table = self.tables.open("traffic", vocabulary, self.findings)
                traffic.require_clock_times(timeline, table, in_minutes)
                return traffic.read(table, self.options.speed)
        return None

    def _travel(
        self, timeline: Timeline, vehicles: list[dict[str, Any]], usual: float | None
    ) -> dict[str, Any]:
        """The problem's arguments for distances, durations, speed and profiles.

        `usual` is the speed on clear roads, if the speeds by hour are in km/h.
        """
        places = self.places
        findings = self.findings
        matrices = trips.TravelReader(places, self.vocabularies["trips"], self.options, findings)
        given, by_profile = matrices.read_all(self.sources, self.roads, self.fleet, vehicles)
        if findings.errors:
            return {}
        if places.geographic and timeline.given and not timeline.clock:
            findings.note(
                "", "times that are plain numbers are taken as minutes", "see --time-unit"
            )
        speed = usual or self.options.speed
        is_speed_used_elsewhere = usual or profiles.need_speed(by_profile)
        if "durations" in given and is_speed_used_elsewhere:
            arguments = trips.arguments(given, None, places.geographic, timeline.clock, findings)
        else:
            arguments = trips.arguments(given, speed, places.geographic, timeline.clock, findings)
        arguments |= profiles.arguments(
            by_profile, speed or trips.DEFAULT_SPEED, "durations" in given, findings
        )
        unit = self._unit_of_plane()
        if "speed" in arguments and not given and not places.geographic and unit not in ("", "km"):
            done = f"x and y are in {unit}, and are not converted to km"
            findings.warn(self.stops.where, done, f"give --speed in {unit} an hour")
        return arguments

    def _report(
        self, dimensions: list[Dimension], fields: ConstraintFields, in_minutes: bool
    ) -> None:
        """Add the notes on each table's units and columns."""
        summed: dict[str, list[str | int]] = {
            "stops": [
                *(dimension.demand for dimension in dimensions),
                "prize",
                "id",
                *fields.amounts(),
            ],
            "fleet": ["count"],
        }
        for role, table in self.tables.by_role.items():
            unit_checks.check_lengths(table, in_minutes, fields.lengths(role))
            pairs = self.pairing.pairs if self.pairing and table is self.stops else ()
            columns = {table.index_of(column) for column in summed.get(role, ())}
            table_notes.report(table, role, columns, set(map(frozenset, pairs)))

    def _vehicles(self, dimensions: list[Dimension], timeline: Timeline) -> list[dict[str, Any]]:
        """The fields of each `VehicleType`. The types are built later, once there are no errors."""
        if self.fleet is not None:
            return fleet.read(
                self.fleet, self.places.depot_lookup, dimensions, timeline.spans[self.fleet]
            )
        if self.options.types:
            return [attrs.asdict(vehicle) for vehicle in self.options.types]
        if "fleet" in self.sources and not self.findings.errors:
            self.findings.error("", None, "", "the fleet must be a file, a table or vehicle types")
        elif not self.options.fleet_overrides:
            self.findings.note(
                "",
                "there are as many vehicles as needed, of any capacity; see --fleet, --vehicles "
                "and --capacity",
            )
        return [{}]

    def _depots(self, marked: list[int], vehicles: list[dict[str, Any]]) -> list[str]:
        """The ids of the depots. If only one is a start, vehicles that name no depot get that one.

        A marked row may be only the end of some vehicle's route.
        """
        ids = self.places.ids
        ends = {vehicle.get("end") for vehicle in vehicles}
        depots = [ids[place] for place in marked]
        named = (vehicle.get("depot") for vehicle in vehicles)
        depots = depots or [*dict.fromkeys(filter(None, named))]
        if not depots:
            depots = [ids[0]]
            first = f"{quoted(ids[0])} in row {self.stops.rows[0][0]}"
            self.stops.note(f"no row has the type depot, so the first is the depot: {first}")
        without_depot = [vehicle for vehicle in vehicles if not vehicle.get("depot")]
        if len(homes := [id for id in depots if id not in ends] or depots) == 1:
            for vehicle in without_depot:
                vehicle["depot"] = homes[0]
        elif any(vehicle.get("count", self.options.vehicles) for vehicle in without_depot):
            self.findings.note("", "vehicles that name no depot are counted at each of the depots")
        return depots

    def _loads(self, dimensions: list[Dimension], depot_ids: set[str]) -> dict[str, list[float]]:
        """By load and place, the amounts. Those of depots are 0."""
        read = self.pairing.sizes if self.pairing else self.stops.amounts
        amounts = {
            dimension.name: self.places.by_place(read(dimension.demand), 0.0)
            for dimension in dimensions
        }
        for place, id in enumerate(self.places.ids):
            if id not in depot_ids:
                continue
            if any(column[place] for column in amounts.values()):
                remedy = "" if self.places.marked else "if it is a customer, give --depots FILE"
                self.stops.note(
                    f"vehicles start or end at {quoted(id)}, so its load is not delivered", remedy
                )
            for column in amounts.values():
                column[place] = 0.0
        if self.fleet is not None:
            for dimension in dimensions:
                if dimension.capacity is None and self.options.capacity is None:
                    self.findings.note(
                        "", f"no capacity limits {self.stops.title(dimension.demand)!r}"
                    )
        return amounts

    def _unit_of_plane(self) -> str:
        """The unit of x and y, if their heading has one."""
        return next(filter(None, map(self.stops.unit, self.stops.variants("x"))), "")

    def _units(self, dimensions: list[Dimension]) -> dict[str, str]:
        """The problem's units of distance and of load; empty where they are not known."""
        in_km = self.places.geographic or self.has_matrix
        return {
            "distance": "km" if in_km else self._unit_of_plane(),
            "load": self.stops.unit(dimensions[0].demand) if dimensions else "",
        }
