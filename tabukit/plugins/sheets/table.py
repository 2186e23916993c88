"""A grid with its header found and its columns named, read one column at a time."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

from tabukit import InputError
from tabukit.plugins.sheets import columns, numbers, times
from tabukit.plugins.sheets.grid import MOST_COLUMNS, MOST_ROWS, Cell, Grid, Row, quoted, shown
from tabukit.plugins.sheets.headings import IGNORE, Vocabulary, heading, spelling, unnumbered
from tabukit.tools import Findings, ranges

T = TypeVar("T")
_TOTALS = {"total", "totals", "grand total", "sum", "subtotal", "summe", "gesamt"}
ENDS = ("pickup", "delivery")  # of a shipment; each begins the fields that belong to it alone
_TEXTS = (*columns.OFTEN_TWICE, "days", "depot", "end_depot")


class Table:
    """A column is a field's name or a position. Reading one keeps it from the ignored ones.

    `decimal` is the decimal mark, and `time_unit` the unit of plain times, if the user gave them.
    """

    def __init__(
        self,
        grid: Grid,
        vocabulary: Vocabulary,
        where: str,
        findings: Findings,
        decimal: str | None = None,
        time_unit: str | None = None,
    ) -> None:
        self.grid = grid
        self.vocabulary = vocabulary
        self.where = where
        self.findings = findings
        self.decimal = decimal
        self.time_unit = time_unit
        self.header_row, self.header = vocabulary.header(grid)
        self.matches = {
            at: found for at, cell in enumerate(self.header) if (found := vocabulary.field(cell))
        }
        self.columns, clashes = columns.assign(self.matches, self.header)
        self.used: set[int] = set()
        self.plain_lengths: dict[str | int, list[float]] = defaultdict(list)  # that have no unit
        for one, other in clashes:
            self.clash(one, other)
        positions = [*self.variants("lat"), *self.variants("x")]
        self._position = self.columns[positions[0]] if positions else MOST_COLUMNS
        self.masked: dict[int, set[int]] = {}  # by column, the rows in which it counts as blank
        self._reported: set[tuple[int, str, str]] = set()
        self.rows = self._body()
        self.ends = [""] * len(self.rows)  # by row, which end of a shipment it was unfolded to

    def is_chosen(self, at: int) -> bool:
        """Whether the user said what this column means."""
        return self.vocabulary.choice(self.header[at]) is not None

    def is_guessed(self, at: int) -> bool:
        return at in self.matches and self.matches[at].guessed

    def meaning(self, at: int) -> Cell:
        """A column's heading, or the one that the user gave in its place."""
        return self.vocabulary.choice(self.header[at]) or self.header[at]

    def option(self, column: str | int, field: str) -> str:
        """For a message: the option that makes this column mean `field`."""
        at = self.at(column)
        text = "HEADING" if at is None else shown(self.header[at])[:100]
        return f"--column {f'{text}={field}'!r}"

    def prevailing(self, one: int, other: int) -> int:
        """Of two columns that mean the same, the surer. If neither is, that is an error."""
        doubts = {at: self.is_guessed(at) - self.is_chosen(at) for at in (one, other)}
        if one != other and doubts[one] == doubts[other]:
            self.clash(one, other)
        return min(doubts, key=doubts.__getitem__)

    def clash(self, one: int, other: int) -> None:
        names = " and ".join(quoted(self.header[at]) for at in sorted((one, other)))
        remedy = "rename or remove one"
        if spelling(shown(self.header[one])) != spelling(shown(self.header[other])):
            remedy += f", or give {self.option(max(one, other), IGNORE)}"
        message = f"the columns {names} mean the same; {remedy}"
        self.findings.error(self.where, self.header_row, "", message)

    def _body(self) -> list[Row]:
        rows: list[Row] = []
        skipped = []
        for number, cells in self.grid.below(self.header_row):
            if self.grid.long or len(rows) == MOST_ROWS:
                raise InputError(f"the table is longer than the limit of {MOST_ROWS:,} rows")
            if not rows and self._states_units(cells):
                message = "this looks like a row of units; move them up, as in 'service (min)'"
                self.findings.error(self.where, number, "", message)
            elif self._is_remark(list(cells)):
                skipped.append(number)
            else:
                rows.append((number, cells))
        if self._ends_in_sums(rows):
            skipped = sorted([*skipped, rows.pop()[0]])
        if skipped:
            self.note(f"skipped as totals, comments or headers: rows {ranges(skipped)}")
        return self._aligned(rows) if self.grid.separator else rows

    def _states_units(self, cells: Sequence[Cell]) -> bool:
        """Whether a row has a unit where numbers belong, and no number, id or name."""
        texts = {self.columns.get(field) for field in _TEXTS}
        if any(cell is not None and at in texts for at, cell in enumerate(cells)):
            return False
        headings = [heading(shown(cell)) for cell in cells]
        has_number = any(shown(cell)[:1].isdigit() for cell in cells)
        return not has_number and any(one.unit and not one.words for one in headings)

    def _is_remark(self, cells: list[Cell]) -> bool:
        first = next(cell for cell in cells if cell is not None)
        if not isinstance(first, str):
            return False
        if first.startswith(("#", "```")) and len(cells) - cells.count(None) == 1 < len(
            self.columns
        ):
            return True
        # A stop may be called Total, but then it has a position.
        positions = (self.columns[field] for axis in ("lat", "x") for field in self.variants(axis))
        return cells == self.header or (
            _says_total(cells) and all(at >= len(cells) or cells[at] is None for at in positions)
        )

    def _ends_in_sums(self, rows: list[Row]) -> bool:
        """Whether the last row is a total that sums even the positions."""
        if len(rows) < 3 or not _says_total(rows[-1][1]):
            return False
        try:
            cells = [cells[self._position] for _, cells in rows]
            cells = [*(cell for cell in cells[:-1] if cell is not None), cells[-1]]
            *values, total = (numbers.number(c, "," if "," in str(c) else ".") for c in cells)
        except (ValueError, IndexError):
            return False
        return math.isclose(sum(values), total, rel_tol=1e-5)

    def _aligned(self, rows: list[Row]) -> list[Row]:
        """A separator inside a value moves the cells after it into the wrong columns."""
        width = len(self.header)
        widths = Counter(len(cells) for _, cells in rows)
        kept = []
        for number, cells in rows:
            unusual = 2 * widths[len(cells)] <= len(rows)
            last = self.grid.open_ended and number == rows[-1][0]
            if len(cells) > width and (unusual or any(cells[width:])):
                fault = f"put quotes around any value that holds {self.grid.separator!r}"
            elif last and len(cells) < width and widths[width] == len(rows) - 1 > 1:
                fault = "is the file cut short?"
            else:
                kept.append((number, cells))
                continue
            message = f"there are {len(cells)} values under {width} headings; {fault}"
            self.findings.error(self.where, number, "", message)
        return kept

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def at(self, column: str | int) -> int | None:
        return self.columns.get(column) if isinstance(column, str) else column

    def title(self, column: str | int) -> str:
        at = self.at(column)
        return "" if at is None else quoted(self.header[at])[1:-1]

    def unit(self, column: str | int) -> str:
        if (at := self.at(column)) is None:
            return ""
        return heading(shown(self.meaning(at))).unit or heading(shown(self.header[at])).unit

    def peek(self, column: str | int) -> list[Cell]:
        if (at := self.at(column)) is None:
            return [None] * len(self.rows)
        column_cells = [cells[at] if at < len(cells) else None for _, cells in self.rows]
        for row in self.masked.get(at, ()):
            column_cells[row] = None
        return column_cells

    def unfold(self, origins: Sequence[int], ends: Sequence[str]) -> None:
        """Replace the rows with copies of those at `origins`. A copy that stands for one of the
        `ends` of a shipment does not have the cells of the other."""
        self.rows = [self.rows[row] for row in origins]
        self.ends = list(ends)
        for own, other in (ENDS, ENDS[::-1]):
            rows = {row for row, end in enumerate(ends) if end == other}
            self.masked |= {at: rows for f, at in self.columns.items() if f.startswith(f"{own}_")}

    def variants(self, field: str) -> list[str]:
        """Those that the table has of a field, and of the same for each end of a shipment."""
        return [one for one in (field, *(f"{end}_{field}" for end in ENDS)) if one in self.columns]

    def numbers_of(self, fields: Iterable[str]) -> list[int]:
        """The numbers, as in `window 2`, that the table has any of these fields with."""
        wanted = {f"{end}{field}" for field in fields for end in ("", *(f"{e}_" for e in ENDS))}
        return sorted({number for name, number in map(unnumbered, self.columns) if name in wanted})

    def source(self, row: int, field: str) -> str | None:
        """Which of a field's `variants` gives a row its value. An end's own prevails."""
        cells = self.rows[row][1]
        for one in reversed(self.variants(field)):
            at = self.columns[one]
            is_there = at < len(cells) and row not in self.masked.get(at, ())
            if is_there and not numbers.is_blank(cells[at]):
                return one
        return None

    def overlaid(
        self,
        field: str,
        parser: Callable[[str], Callable[[Cell], T]],
        blank: T,
        required: bool = False,
    ) -> list[T]:
        """Like `read`, from all `variants` of a field. `parser` makes the reader of each."""
        variants = self.variants(field)
        if variants in ([], [field]):
            return self.read(field, parser(field), blank, required)
        columns = {one: self.read(one, parser(one), blank) for one in variants}
        sources = [self.source(row, field) for row in range(len(self))]
        for row, source in enumerate(sources):
            if required and source is None:
                own = f"{self.ends[row]}_{field}"
                self.error(row, own if own in self else variants[-1], "a value is needed")
        return [blank if one is None else columns[one][row] for row, one in enumerate(sources)]

    def row_numbers(self, rows: Iterable[int]) -> str:
        """For a message: what a spreadsheet calls the rows at these positions."""
        return ranges(self.rows[row][0] for row in rows)

    def read(
        self, column: str | int, parse: Callable[[Cell], T], blank: T, required: bool = False
    ) -> list[T]:
        """The column's values. A cell that `parse` refuses is reported, and counts as blank.

        If it refuses every cell of a column whose meaning was a guess, the guess is taken back.
        """
        if (at := self.at(column)) is None:
            return [blank] * len(self.rows)
        values = []
        faults = []
        parsed = False
        is_text = column in ("id", "name")
        for index, cell in enumerate(self.peek(at)):
            value = blank
            try:
                if not (cell is None if is_text else numbers.is_blank(cell)):
                    value = parse(cell)
                    parsed = True
                elif required:
                    raise ValueError("a value is needed")
            except ValueError as error:
                faults.append((index, str(error)))
            values.append(value)
        if parsed or required or not self.is_guessed(at):
            self.used.add(at)
            for index, message in faults:
                self.error(index, at, message)
        return values

    def number(self, column: str | int) -> Callable[[Cell], float]:
        """A reader of this column's numbers, which knows its decimal mark."""
        mark = self.decimal or numbers.decimal_mark(self.peek(column)) or self._mark
        return lambda cell: numbers.number(cell, mark, self.grid.separator == ";")

    def amounts(self, column: str | int, blank: float = 0.0, required: bool = False) -> list[float]:
        number = self.number(column)
        endless = blank == math.inf
        return self.read(
            column, lambda cell: numbers.within(number(cell), cell, endless), blank, required
        )

    def length(self, column: str | int, endless: bool = False) -> Callable[[Cell], float]:
        """A reader of lengths of time, in minutes. A plain number is in the heading's unit, or
        else in the one that goes with `time_unit`."""
        number = self.number(column)
        stated = self.time_unit_of(column)
        scale = times.MINUTES[times.unit_of_lengths(stated or self.time_unit)]

        def minutes(cell: Cell) -> float:
            if (found := times.length(cell)) is not None:
                return numbers.within(found, cell, endless)
            value = number(cell)
            if not stated and 0 < value < math.inf:
                self.plain_lengths[column].append(value)
            return numbers.within(value * scale, cell, endless)

        return minutes

    def time_unit_of(self, column: str | int) -> str:
        """The unit in the heading of a column of times, if it has one."""
        unit = self.unit(column)
        if unit == "m":  # minutes, most likely, which is what a number without a unit is
            return ""
        if unit and unit not in (*times.MINUTES, *times.UNITS):
            done = f"{self.title(column)!r} is read as a time, though {unit} is no unit of time"
            self.findings.warn(self.where, done, f"{self.option(column, IGNORE)} leaves it out")
            return ""
        return unit

    @cached_property
    def _mark(self) -> str | None:
        """What the columns of numbers show together."""
        skipped = {self.columns.get(field) for field in _TEXTS}
        wanted = (set(self.columns.values()) | self.used) - skipped
        return numbers.decimal_mark(cell for at in wanted for cell in self.peek(at))

    def error(self, index: int, column: str | int, message: str) -> None:
        if (at := self.at(column)) is not None and self.is_guessed(at):
            field = self.matches[at].field
            message += f" (the column is taken as {field}; see {self.option(at, IGNORE)})"
        error = self.rows[index][0], self.title(column), message
        if error not in self._reported:  # as both ends of a shipment would
            self._reported.add(error)
            self.findings.error(self.where, *error)

    def note(self, done: str, remedy: str = "") -> None:
        self.findings.note(self.where, done, remedy)

    def require_distinct(self, column: str, values: Iterable[str]) -> None:
        first: dict[str, int] = {}
        kinds = self.peek("" if any(self.ends) else "type")
        for index, value in enumerate(values):
            if value and first.setdefault(value, index) != index:
                row = self.rows[first[value]][0]
                message = f"{quoted(value)} is already used in row {row}"
                if len({kinds[index], kinds[first[value]]} - {None}) > 1:
                    message += "; the rows of a shipment need the types pickup and delivery"
                self.error(index, column, message)


def _says_total(cells: Sequence[Cell]) -> bool:
    first = next(cell for cell in cells if cell is not None)
    return isinstance(first, str) and first.lower().rstrip(":") in _TOTALS
