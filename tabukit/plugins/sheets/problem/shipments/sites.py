"""Sites: the rows and columns of a matrix, where several stops may share one."""

from collections.abc import Container, Iterable, Sequence

from tabukit.plugins.sheets.cells.ids import IdLookup
from tabukit.plugins.sheets.columns.headings import Vocabulary, heading
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, Grid, quoted, shown

_WORDS_OF_PLACES = {"location", "place", "site", "node"}


class Sites:
    """The ids in the first of some matrices. `trips` is the vocabulary of a list of trips."""

    def __init__(self, matrices: Iterable[Grid], trips: Vocabulary) -> None:
        self._matrices = list(matrices)
        self._trips = trips
        self._ids: IdLookup | None = None

    def __bool__(self) -> bool:
        return bool(self._matrices)

    def find(self, cell: Cell) -> str | None:
        """The matrix's own spelling of a place. The first call reads a matrix for its ids."""
        if self._ids is None:
            cells = self._cells(self._matrices[0]) if self._matrices else ()
            self._ids = IdLookup([*dict.fromkeys(filter(None, map(shown, cells)))], "place")
        index = self._ids.index_of(shown(cell))
        return None if index is None else self._ids.ids[index]

    def _cells(self, grid: Grid) -> list[Cell]:
        """The cells of a matrix that hold ids."""
        number, header = self._trips.header(grid)
        fields = {
            index: found.field for index, c in enumerate(header) if (found := self._trips.field(c))
        }
        ends = [index for index, field in fields.items() if field in ("origin", "target")]
        if len(ends) > 1:
            return [
                row[index] for _, row in grid.below(number) for index in ends if index < len(row)
            ]
        rows = [[cell for cell in cells if cell is not None] for _, cells in grid.head]
        widest = max(map(len, rows), default=0)
        top = next((cells for cells in rows if len(cells) >= widest - 1), [])
        # Without ids, the first row is as long as the rest, and starts with the diagonal's zero.
        is_bare = len(top) == widest > 0 and not shown(top[0]).strip("0.,")
        return [] if is_bare else top

    def of_stops(
        self, table: Table, ids: Sequence[str], excluded: Container[int] = ()
    ) -> list[str] | None:
        """By row, the site of each stop; None if the matrices go by the stops' `ids`.

        A shipment's end may have a column for its site. The site of any other row is its id, or
        else its cell in the best-fitting column of ids or names that is not `excluded`.
        """
        stated = table.read_variants("place", lambda _: shown, "")
        if not any(map(self.find, stated)) and table.variants("lat") + table.variants("x"):
            stated = [""] * len(ids)
        rest = [row for row, place in enumerate(stated) if not place]
        choices: dict[int | None, Sequence[Cell]] = {None: ids}
        if not all(self.find(ids[row]) for row in rest):
            named = [
                index for index, match in table.matches.items() if match.field in ("id", "name")
            ]
            named.sort(
                key=lambda index: not _WORDS_OF_PLACES & {*heading(table.title(index)).words}
            )
            choices |= {index: table.cells(index) for index in named if index not in excluded}
        best = max(
            choices, key=lambda index: sum(bool(self.find(choices[index][row])) for row in rest)
        )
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
