"""The places of a matrix, where several stops may be at one of them."""

from collections.abc import Container, Iterable, Sequence

from tabukit.plugins.sheets.grid import Cell, Grid, quoted, shown
from tabukit.plugins.sheets.headings import Vocabulary, heading
from tabukit.plugins.sheets.ids import Ids
from tabukit.plugins.sheets.table import Table

_WORDS_OF_PLACES = {"location", "place", "site", "node"}


class Sites:
    """The ids that some matrices have. `trips` names the columns of a list of trips."""

    def __init__(self, matrices: Iterable[Grid], trips: Vocabulary) -> None:
        self._matrices = list(matrices)
        self._trips = trips
        self._ids: Ids | None = None

    def __bool__(self) -> bool:
        return bool(self._matrices)

    def find(self, cell: Cell) -> str | None:
        """The matrix's own spelling of a place. The first call reads a matrix for its ids."""
        if self._ids is None:
            cells = self._cells(self._matrices[0]) if self._matrices else ()
            self._ids = Ids([*dict.fromkeys(filter(None, map(shown, cells)))], "place")
        position = self._ids.position(shown(cell))
        return None if position is None else self._ids.ids[position]

    def _cells(self, grid: Grid) -> list[Cell]:
        number, header = self._trips.header(grid)
        fields = {at: found.field for at, c in enumerate(header) if (found := self._trips.field(c))}
        ends = [at for at, field in fields.items() if field in ("origin", "target")]
        if len(ends) > 1:
            return [row[at] for _, row in grid.below(number) for at in ends if at < len(row)]
        rows = [[cell for cell in cells if cell is not None] for _, cells in grid.head]
        widest = max(map(len, rows), default=0)
        top = next((cells for cells in rows if len(cells) >= widest - 1), [])
        # Without ids, the first row is as long as the rest, and starts with the diagonal's zero.
        is_bare = len(top) == widest > 0 and not shown(top[0]).strip("0.,")
        return [] if is_bare else top

    def of_stops(
        self, table: Table, ids: Sequence[str], columns: Container[int] = ()
    ) -> list[str] | None:
        """By row, each stop's place in the matrices; None if they go by the stops' `ids`.

        A shipment's end may have a column for that. For the other rows it is their id, or else the
        column of ids or names that fits best, unless it is among these `columns`.
        """
        stated = table.overlaid("place", lambda _: shown, "")
        if not any(map(self.find, stated)) and table.variants("lat") + table.variants("x"):
            stated = [""] * len(ids)
        rest = [row for row, place in enumerate(stated) if not place]
        choices: dict[int | None, Sequence[Cell]] = {None: ids}
        if not all(self.find(ids[row]) for row in rest):
            named = [at for at, one in table.matches.items() if one.field in ("id", "name")]
            named.sort(key=lambda at: not _WORDS_OF_PLACES & {*heading(table.title(at)).words})
            choices |= {at: table.peek(at) for at in named if at not in columns}
        best = max(choices, key=lambda at: sum(bool(self.find(choices[at][row])) for row in rest))
        if best is None and not any(stated):
            return None
        if best is not None:
            table.used.add(best)
            table.note(f"the column {table.title(best)!r} gives the stops' places in the matrix")
        sites = [place or shown(c) or id for place, c, id in zip(stated, choices[best], ids)]
        for row, site in enumerate(sites):
            if self.find(site) is None:
                column = table.source(row, "place") if stated[row] else best
                table.error(
                    row, "" if column is None else column, f"the matrix has no {quoted(site)}"
                )
        return [self.find(site) or site for site in sites]
