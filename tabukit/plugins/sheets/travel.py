"""How far and how long it is between stops: from matrices or roads, or in a straight line."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.sheets import leftovers, osrm, plausibility, profiles, times, units
from tabukit.plugins.sheets.grid import Grid
from tabukit.plugins.sheets.headings import Vocabulary
from tabukit.plugins.sheets.matrices import Matrix
from tabukit.plugins.sheets.options import Options
from tabukit.plugins.sheets.roster import Roster
from tabukit.plugins.sheets.sources import Source, reporting
from tabukit.plugins.sheets.table import Table
from tabukit.tools import Findings

if TYPE_CHECKING:
    from tabukit.roads import Roads

SPEED = 30.0  # km/h along a straight line, which roads in and around towns come to
KINDS = ("distances", "durations")


class Matrices:
    """Reads distances in km and durations in minutes. `trips` names the columns of a list."""

    def __init__(
        self, roster: Roster, trips: Vocabulary, options: Options, findings: Findings
    ) -> None:
        self.roster = roster
        self.trips = trips
        self.options = options
        self.findings = findings
        self.points = None if findings.errors else roster.points
        if self.points is not None and roster.site_of:
            self.points = self.points[np.unique(roster.site_of, return_index=True)[1]]
        self.around = plausibility.Surroundings(
            roster.sites.ids, self.points, roster.geographic, findings
        )

    def read_all(
        self,
        sources: Mapping[str, Source],
        roads: "Roads | None",
        fleet: Table | None,
        vehicles: list[dict[str, Any]],
    ) -> tuple[profiles.Tables, dict[str, profiles.Tables]]:
        """The problem's own matrices, and those of each profile."""
        roster, findings = self.roster, self.findings
        given = self.read(sources)
        own = profiles.read(fleet, vehicles, sources, self.read, findings)
        if roads and not findings.errors:
            given = on_roads(roads, roster, given, findings)
        if roster.points is None and not (given or findings.errors):
            given = profiles.stand_in(own, vehicles, findings)
        if roster.points is None and not ("distances" in given or findings.errors):
            findings.note("", "there are no distances, so the cost is the time of travel")
            given["distances"] = given["durations"]
            own = {name: {"distances": one.get("durations")} | one for name, one in own.items()}
        return given, own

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
                    for one in (kind, other)[: 1 + both]:
                        tables[one] = self._from_grid(content, where, one)
                else:
                    tables[kind] = self._from_array(content, where, kind)
        if (sites := self.roster.site_of) and not self.findings.errors:
            for table in tables.values():  # the way between two stops at one place
                np.fill_diagonal(table, 0.0)
            return {kind: table[np.ix_(sites, sites)] for kind, table in tables.items()}
        return tables

    def _from_osrm(self, text: str, where: str, kind: str, spare: str | None) -> dict[str, Any]:
        response = osrm.Response(text, where, self.findings)
        ids = list(self.roster.sites.ids)
        kinds = [kind, spare] if spare and spare in response else [kind]
        tables = {one: response.matrix(one, ids) for one in kinds}
        if self.roster.site_of and not self.around.geographic:
            raise InputError("the stops name their places, so this must be a table with ids")
        if self.around.geographic:
            response.check_order(ids, self.points)
        response.check_snapping(ids)
        self.around.check_zeros(tables[kind], kind, where)
        if spare in tables and tables[kind].any():
            self.around.check_zeros(tables[spare], spare, where)
        return tables

    def _from_grid(self, grid: Grid, where: str, kind: str) -> Any:
        places = self.roster.sites
        mark = self.options.mark
        earlier = len(self.findings.errors)
        matrix = Matrix(
            grid, kind, places, where, self.findings, mark, self.trips, self._unit(kind)
        )
        table = plausibility.from_zero(matrix.read(), kind, places.ids, where, self.findings)
        if len(self.findings.errors) == earlier:
            self._check(table, kind, where, matrix.states_unit, matrix.has_ids)
        leftovers.report_matrix(grid, where, self.findings)
        return table

    def _from_array(self, given: Any, where: str, kind: str) -> Any:
        """What is not a square of numbers is left for the problem to convert or to refuse."""
        if self.roster.site_of:
            raise InputError("the stops name their places, so this must be a table with ids")
        try:
            table = np.asanyarray(given)
        except ValueError:
            return given
        if table.dtype.kind not in "iuf" or table.shape != (len(self.roster.ids),) * 2:
            return given
        if unit := self._unit(kind):
            table = table * times.MINUTES[unit]
        self._check(np.ma.filled(table, 1), kind, where, states_unit=False, has_ids=False)
        return table

    def _unit(self, kind: str) -> str:
        """That which the option `time_unit` gives to a table that states none."""
        unit = self.options.time_unit
        return times.unit_of_lengths(unit) if unit and kind == "durations" else ""

    def _check(self, table: Any, kind: str, where: str, states_unit: bool, has_ids: bool) -> None:
        self.around.check_zeros(table, kind, where)
        if not states_unit and (unit := self._unit(kind)) not in ("", "min"):
            done = f"the durations are taken as {units.NAMES[unit]}, as --time-unit says"
            self.findings.note(where, done, "a unit in the corner cell or the heading changes that")
        elif not states_unit and not (kind == "durations" and self.options.time_unit == "min"):
            self.around.check_unit(table, kind, where)
        if not has_ids and self.roster.site_of:
            raise InputError("the stops name their places, so this needs ids along both sides")
        if not has_ids and self.roster.by_place([], None):
            done = "there are no ids, so the order is taken as the depots and then the stops"
            self.findings.note(where, done, "ids along both sides change that")


def roads_of(options: Options) -> "Roads | None":
    if options.map is None and options.osrm is None:
        return None
    from tabukit.roads import roads_from  # its libraries would slow every other start

    return roads_from(options.map, options.osrm)


def on_roads(
    roads: "Roads", roster: Roster, tables: dict[str, Any], findings: Findings
) -> dict[str, Any]:
    """The `tables` that were given, with the others from the roads."""
    option = f"--{next(iter(roads.options()))}"
    if not roster.geographic or roster.points is None:
        raise InputError(f"{option} needs the columns lat and lon; see --column")
    if tables:
        findings.note("", f"the {' and '.join(tables)} are those given, not those of {option}")
    if len(tables) == len(KINDS):
        return tables | {"roads": roads}
    return roads.travel(roster.points, roster.ids, findings) | tables


def arguments(
    tables: dict[str, Any], speed: float | None, geographic: bool, clock: bool, findings: Findings
) -> dict[str, Any]:
    """What the problem is told about travel. A speed is per hour, and times are then minutes."""
    if "durations" in tables:
        if speed is not None:
            findings.note("", "--speed is ignored, since durations are given")
        if "distances" not in tables:
            findings.note("", "there are no distances, so costs go by straight lines")
        return tables
    if speed is None and (geographic or clock):
        speed = SPEED
        line = " in a straight line" * ("distances" not in tables)
        unit = "" if geographic else "distances are taken as km, and "
        findings.note("", f"{unit}vehicles drive {SPEED:g} km/h{line}; --speed changes that")
    return tables if speed is None else tables | {"speed": speed / 60}
