"""Opens the tables of stops, depots and vehicles, and pairs the rows of shipments."""

from functools import partial

from tabukit import InputError
from tabukit.plugins.sheets.columns.headings import Vocabulary
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Grid, quoted
from tabukit.plugins.sheets.problem.inputs import Inputs
from tabukit.plugins.sheets.problem.shipments import one_row, two_rows
from tabukit.plugins.sheets.problem.shipments.pairing import Pairing
from tabukit.plugins.sheets.problem.shipments.sites import Sites
from tabukit.plugins.sheets.problem.travel import profiles, trips
from tabukit.plugins.sheets.sources import reporting
from tabukit.tools import Findings, listed

_SOME_HEADINGS = {"fleet": "name, count and capacity", "depots": "id, lat and lon"}


class Tables:
    """The tables of stops, depots and vehicles, with their headers found and their rows checked.

    Attributes:
        stops: The stops, with a row for each end of a shipment.
        pairing: The shipments among the stops, or None.
        depots: The separate table of depots, or None.
        fleet: The table of vehicles, or None.
        by_role: Those of the three tables that exist.
    """

    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self._inputs = inputs
        self._findings = findings
        self.stops, self.pairing = self._stops_and_shipments()
        self.depots = self._further_table("depots")
        self.fleet = self._further_table("fleet")
        tables = {"stops": self.stops, "depots": self.depots, "fleet": self.fleet}
        self.by_role = {role: table for role, table in tables.items() if table is not None}

    def open(self, role: str, vocabulary: Vocabulary, findings: Findings) -> Table:
        """The table of the source with this role."""
        grid, where = self._inputs.sources[role]
        mark = self._inputs.options.mark
        unit = self._inputs.options.time_unit
        return Table(grid, vocabulary, where, findings, mark, unit)

    def _stops_and_shipments(self) -> tuple[Table, Pairing | None]:
        matrices = (
            self._inputs.sources[kind].content
            for kind in trips.KINDS
            if kind in self._inputs.sources
        )
        sites = Sites(
            (matrix for matrix in matrices if isinstance(matrix, Grid)),
            self._inputs.vocabularies["trips"],
        )
        grid = self._inputs.sources["stops"].content
        build = partial(self.open, "stops")
        table = one_row.table_of(
            grid, self._inputs.vocabularies["stops"], build, sites, self._findings
        )
        if table is not None:
            self._require_rows(table)
            return table, one_row.read(table, sites)
        table = self._table_of_stops()
        return table, two_rows.read(table, sites)

    def _table_of_stops(self) -> Table:
        errors = len(self._findings.errors)
        table = self.open("stops", self._inputs.vocabularies["stops"], self._findings)
        needed = {"lat", "lon", "x", "y"}
        if self._inputs.has_matrix or any(map(profiles.kind_of, self._inputs.sources)):
            needed |= {"id", "name"}
        if not needed & set(table.columns):
            del self._findings.errors[errors:]  # they are about rows below a wrong header
            names = listed([quoted(cell) for cell in table.header if cell is not None])
            message = (
                "the stops need the columns lat and lon, or x and y, or an id and --distances; "
                f"addresses are not looked up. This row has: {names}. "
                "Say what a column means with --column HEADING=FIELD"
            )
            self._findings.error(table.where, table.header_row, "", message)
            self._findings.raise_errors()
        self._require_rows(table)
        return table

    def _require_rows(self, table: Table) -> None:
        if not len(table):
            self._findings.error(
                table.where, table.header_row, "", "there are no stops below the header"
            )
            self._findings.raise_errors()

    def _further_table(self, role: str) -> Table | None:
        """The table of "depots" or of the "fleet"; None if there is none, or after an error."""
        if role not in self._inputs.sources:
            return None
        grid, where = self._inputs.sources[role]
        with reporting(self._findings, where):
            if not isinstance(grid, Grid):
                if role == "depots":
                    raise InputError("this must be a file or a table")
                return None
            vocabulary = self._inputs.vocabularies[role]
            _, header = vocabulary.header(grid)
            if not vocabulary.score(grid) and not any(map(vocabulary.choice, header)):
                raise InputError(
                    f"no row has headings such as {_SOME_HEADINGS[role]}; see --column"
                )
            table = self.open(role, vocabulary, self._findings)
            if role == "depots" and not len(table):
                raise InputError("there are no depots below the header")
            return table
        return None
