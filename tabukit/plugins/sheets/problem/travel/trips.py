"""The distances and durations between stops: from matrices or roads, or in a straight line."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.sheets.cells import times
from tabukit.plugins.sheets.columns import table_notes
from tabukit.plugins.sheets.columns.headings import Vocabulary
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Grid
from tabukit.plugins.sheets.options import Options
from tabukit.plugins.sheets.problem.places import Places
from tabukit.plugins.sheets.problem.travel import osrm_response, plausibility, profiles
from tabukit.plugins.sheets.problem.travel.matrix_reader import MatrixReader
from tabukit.plugins.sheets.problem.windows import unit_checks
from tabukit.plugins.sheets.sources import Source, reporting
from tabukit.tools import Findings

if TYPE_CHECKING:
    from tabukit.roads import Roads

DEFAULT_SPEED = 30.0  # km/h along a straight line, which is typical of driving in and around towns
KINDS = ("distances", "durations")


class TravelReader:
    """Reads distances in km and durations in minutes. `trips` is the vocabulary of a trip list."""

    def __init__(
        self, places: Places, trips: Vocabulary, options: Options, findings: Findings
    ) -> None:
        self.places = places
        self.trips = trips
        self.options = options
        self.findings = findings
        self.points = None if findings.errors else places.points
        if self.points is not None and places.site_of:
            self.points = self.points[np.unique(places.site_of, return_index=True)[1]]
        self.checks = plausibility.TripChecks(
            places.site_lookup.ids, self.points, places.geographic, findings
        )

    def read_all(
        self,
        sources: Mapping[str, Source],
        roads: "Roads | None",
        fleet: Table | None,
        vehicles: list[dict[str, Any]],
    ) -> tuple[profiles.Tables, dict[str, profiles.Tables]]:
        """The problem's own matrices, and those of each profile."""
        places = self.places
        findings = self.findings
        given = self.read(sources)
        by_profile = profiles.read(fleet, vehicles, sources, self.read, findings)
        if roads and not findings.errors:
            given = on_roads(roads, places, given, findings)
        if places.points is None and not (given or findings.errors):
            given = profiles.default_matrices(by_profile, vehicles, findings)
        if places.points is None and not ("distances" in given or findings.errors):
            findings.note("", "there are no distances, so the cost is the time of travel")
            given["distances"] = given["durations"]
            by_profile = {
                name: {"distances": t.get("durations")} | t for name, t in by_profile.items()
            }
        return given, by_profile

    def read(self, sources: Mapping[str, Source]) -> dict[str, Any]:
        """The matrices by kind. A file with both kinds gives both, unless another gives one."""
        tables: dict[str, Any] = {}
        for kind, other in (KINDS, KINDS[::-1]):
            if kind not in sources:
                continue
            content, where = sources[kind]
            spare = None if other in sources else other
            with reporting(self.findings, where):
                if isinstance(content, str):
                    tables |= self._from_osrm(content, where, kind, spare)
                elif isinstance(content, Grid):
                    both = {"origin", "target", spare} <= self.trips.found_in(content)
                    for each_kind in (kind, other)[: 1 + both]:
                        tables[each_kind] = self._from_grid(content, where, each_kind)
                else:
                    tables[kind] = self._from_array(content, where, kind)
        if (sites := self.places.site_of) and not self.findings.errors:
            for table in tables.values():  # the way between two stops at one place
                np.fill_diagonal(table, 0.0)
            return {kind: table[np.ix_(sites, sites)] for kind, table in tables.items()}
        return tables

    def _from_osrm(self, text: str, where: str, kind: str, spare: str | None) -> dict[str, Any]:
        """The matrix of this `kind` in a saved response, and of the `spare` kind if it has that
        too.
        """
        response = osrm_response.Response(text, where, self.findings)
        ids = list(self.places.site_lookup.ids)
        kinds = [kind, spare] if spare and spare in response else [kind]
        tables = {each_kind: response.matrix(each_kind, ids) for each_kind in kinds}
        if self.places.site_of and not self.checks.geographic:
            raise InputError("the stops name their places, so this must be a table with ids")
        if self.checks.geographic:
            response.check_order(ids, self.points)
        response.check_snapping(ids)
        self.checks.check_zeros(tables[kind], kind, where)
        if spare in tables and tables[kind].any():
            self.checks.check_zeros(tables[spare], spare, where)
        return tables

    def _from_grid(self, grid: Grid, where: str, kind: str) -> Any:
        sites = self.places.site_lookup
        mark = self.options.mark
        errors_before = len(self.findings.errors)
        matrix = MatrixReader(
            grid, kind, sites, where, self.findings, mark, self.trips, self._unit(kind)
        )
        table = plausibility.clamp_to_zero(matrix.read(), kind, sites.ids, where, self.findings)
        if len(self.findings.errors) == errors_before:
            self._check(table, kind, where, matrix.states_unit, matrix.has_ids)
        table_notes.report_matrix(grid, where, self.findings)
        return table

    def _from_array(self, given: Any, where: str, kind: str) -> Any:
        """A matrix from Python. The problem converts or refuses what is not a square of numbers."""
        if self.places.site_of:
            raise InputError("the stops name their places, so this must be a table with ids")
        try:
            table = np.asanyarray(given)
        except ValueError:
            return given
        if table.dtype.kind not in "iuf" or table.shape != (len(self.places.ids),) * 2:
            return given
        if unit := self._unit(kind):
            table = table * times.MINUTES[unit]
        self._check(np.ma.filled(table, 1), kind, where, states_unit=False, has_ids=False)
        return table

    def _unit(self, kind: str) -> str:
        """The unit that the option `time_unit` gives to a matrix that states none."""
        unit = self.options.time_unit
        return times.unit_of_lengths(unit) if unit and kind == "durations" else ""

    def _check(self, table: Any, kind: str, where: str, states_unit: bool, has_ids: bool) -> None:
        """Add the notes and warnings on a matrix that was read without errors."""
        self.checks.check_zeros(table, kind, where)
        if not states_unit and (unit := self._unit(kind)) not in ("", "min"):
            done = f"the durations are taken as {unit_checks.NAMES[unit]}, as --time-unit says"
            self.findings.note(where, done, "a unit in the corner cell or the heading changes that")
        elif not states_unit and not (kind == "durations" and self.options.time_unit == "min"):
            self.checks.check_unit(table, kind, where)
        if not has_ids and self.places.site_of:
            raise InputError("the stops name their places, so this needs ids along both sides")
        if not has_ids and self.places.by_place([], None):
            done = "there are no ids, so the order is taken as the depots and then the stops"
            self.findings.note(where, done, "ids along both sides change that")


def roads_of(options: Options) -> "Roads | None":
    if options.map is None and options.osrm is None:
        return None
    from tabukit.roads import roads_from  # its libraries would slow every other start

    return roads_from(options.map, options.osrm)


def on_roads(
    roads: "Roads", places: Places, tables: dict[str, Any], findings: Findings
) -> dict[str, Any]:
    """The `tables` that were given, and the missing kinds of matrix from the roads."""
    option = f"--{next(iter(roads.options()))}"
    if not places.geographic or places.points is None:
        raise InputError(f"{option} needs the columns lat and lon; see --column")
    if tables:
        findings.note("", f"the {' and '.join(tables)} are those given, not those of {option}")
    if len(tables) == len(KINDS):
        return tables | {"roads": roads}
    return roads.travel(places.points, places.ids, findings) | tables


def arguments(
    tables: dict[str, Any], speed: float | None, geographic: bool, clock: bool, findings: Findings
) -> dict[str, Any]:
    """The problem's arguments for travel. `speed` is per hour, and the problem's is per minute."""
    if "durations" in tables:
        if speed is not None:
            findings.note("", "--speed is ignored, since durations are given")
        if "distances" not in tables:
            findings.note("", "there are no distances, so costs go by straight lines")
        return tables
    if speed is None and (geographic or clock):
        speed = DEFAULT_SPEED
        line = " in a straight line" if "distances" not in tables else ""
        unit = "" if geographic else "distances are taken as km, and "
        findings.note(
            "", f"{unit}vehicles drive {DEFAULT_SPEED:g} km/h{line}; --speed changes that"
        )
    return tables if speed is None else tables | {"speed": speed / 60}
