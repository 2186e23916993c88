"""A grid with its header found and its columns named, read one column at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

from tabukit.plugins.sheets.cells import numbers, times
from tabukit.plugins.sheets.columns import assignment, body
from tabukit.plugins.sheets.columns.fields import TEXT_FIELDS
from tabukit.plugins.sheets.columns.headings import (
    IGNORE,
    Vocabulary,
    heading,
    spelling,
    unnumbered,
)
from tabukit.plugins.sheets.files.grid import Cell, Grid, quoted, shown
from tabukit.tools import Findings, ranges

T = TypeVar("T")
ENDS = ("pickup", "delivery")  # of a shipment; they are also prefixes of fields, as in pickup_lat


class Table:
    """The rows below a grid's header, with a field for each known column.

    Methods take a column as a field's name or as an index. `where` names the table in messages.
    `decimal` is the decimal mark, and `time_unit` the unit of plain times, if the user gave them.

    Attributes:
        matches: By index, the field that each known heading names.
        columns: By field, the index of the column that stands for it.
        inferred: By index, the meaning of columns that are no `matches`, and that the first release
            ignored: loads with a prefix or an abbreviation, and the actions of shipments.
        used: The columns that have been read. The others are reported as ignored.
        plain_lengths: By column, the lengths of time that had no unit.
        masked: By column, the rows in which it counts as blank.
        ends: By row, "pickup" or "delivery" if `unfold` made it an end of a shipment; else "".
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
            index: found
            for index, cell in enumerate(self.header)
            if (found := vocabulary.field(cell))
        }
        self.columns, clashes = assignment.assign(self.matches, self.header)
        self.inferred: dict[int, str] = {}
        self.used: set[int] = set()
        self.plain_lengths: dict[str | int, list[float]] = defaultdict(list)
        for one, other in clashes:
            self.report_clash(one, other)
        self.masked: dict[int, set[int]] = {}
        self._reported: set[tuple[int, str, str]] = set()
        self.rows = body.rows_of(self)
        self.ends = [""] * len(self.rows)

    def is_chosen(self, index: int) -> bool:
        """Whether the user said what this column means."""
        return self.vocabulary.choice(self.header[index]) is not None

    def is_guessed(self, index: int) -> bool:
        return index in self.matches and self.matches[index].guessed

    def meaning(self, index: int) -> Cell:
        """A column's heading, or the one that the user gave in its place."""
        return self.vocabulary.choice(self.header[index]) or self.header[index]

    def option(self, column: str | int, field: str) -> str:
        """For a message: the option that makes this column mean `field`."""
        index = self.index_of(column)
        text = "HEADING" if index is None else shown(self.header[index])[:100]
        return f"--column {f'{text}={field}'!r}"

    def preferred(self, one: int, other: int) -> int:
        """Of two columns with the same meaning, the more certain one. A tie is an error."""
        uncertainties = {
            index: self.is_guessed(index) - self.is_chosen(index) for index in (one, other)
        }
        if one != other and uncertainties[one] == uncertainties[other]:
            self.report_clash(one, other)
        return min(uncertainties, key=uncertainties.__getitem__)

    def report_clash(self, one: int, other: int) -> None:
        names = " and ".join(quoted(self.header[index]) for index in sorted((one, other)))
        remedy = "rename or remove one"
        if spelling(shown(self.header[one])) != spelling(shown(self.header[other])):
            remedy += f", or give {self.option(max(one, other), IGNORE)}"
        message = f"the columns {names} mean the same; {remedy}"
        self.findings.error(self.where, self.header_row, "", message)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def index_of(self, column: str | int) -> int | None:
        return self.columns.get(column) if isinstance(column, str) else column

    def title(self, column: str | int) -> str:
        """A column's heading, as a message shows it."""
        index = self.index_of(column)
        return "" if index is None else quoted(self.header[index])[1:-1]

    def unit(self, column: str | int) -> str:
        """The unit in the user's choice for a column, or else in its heading; empty if none."""
        if (index := self.index_of(column)) is None:
            return ""
        return heading(shown(self.meaning(index))).unit or heading(shown(self.header[index])).unit

    def cells(self, column: str | int) -> list[Cell]:
        """A column's cells as they are. Unlike `read`, this does not mark the column as used."""
        if (index := self.index_of(column)) is None:
            return [None] * len(self.rows)
        column_cells = [cells[index] if index < len(cells) else None for _, cells in self.rows]
        for row in self.masked.get(index, ()):
            column_cells[row] = None
        return column_cells

    def unfold(self, origins: Sequence[int], ends: Sequence[str]) -> None:
        """Replace the rows with copies of those at `origins`.

        A copy that stands for one of the `ends` of a shipment has the other end's cells masked.
        """
        self.rows = [self.rows[row] for row in origins]
        self.ends = list(ends)
        for side, other in (ENDS, ENDS[::-1]):
            rows = {row for row, end in enumerate(ends) if end == other}
            self.masked |= {
                index: rows for f, index in self.columns.items() if f.startswith(f"{side}_")
            }

    def variants(self, field: str) -> list[str]:
        """Those of `field`, `pickup_field` and `delivery_field` that the table has."""
        return [
            variant
            for variant in (field, *(f"{end}_{field}" for end in ENDS))
            if variant in self.columns
        ]

    def numbers_of(self, fields: Iterable[str]) -> list[int]:
        """The numbers in the headings of these fields, such as 1 and 2 with a `window 2`."""
        wanted = {f"{end}{field}" for field in fields for end in ("", *(f"{e}_" for e in ENDS))}
        return sorted({number for name, number in map(unnumbered, self.columns) if name in wanted})

    def source(self, row: int, field: str) -> str | None:
        """Which of a field's `variants` gives a row its value. An end's own column prevails."""
        cells = self.rows[row][1]
        for variant in reversed(self.variants(field)):
            index = self.columns[variant]
            is_there = index < len(cells) and row not in self.masked.get(index, ())
            if is_there and not numbers.is_blank(cells[index]):
                return variant
        return None

    def read_variants(
        self,
        field: str,
        parser: Callable[[str], Callable[[Cell], T]],
        blank: T,
        required: bool = False,
    ) -> list[T]:
        """Like `read`, from all `variants` of a field. `parser` makes a parser for each."""
        variants = self.variants(field)
        if variants in ([], [field]):
            return self.read(field, parser(field), blank, required)
        columns = {variant: self.read(variant, parser(variant), blank) for variant in variants}
        sources = [self.source(row, field) for row in range(len(self))]
        for row, source in enumerate(sources):
            if required and source is None:
                of_end = f"{self.ends[row]}_{field}"
                self.error(row, of_end if of_end in self else variants[-1], "a value is needed")
        return [
            blank if variant is None else columns[variant][row]
            for row, variant in enumerate(sources)
        ]

    def row_numbers(self, rows: Iterable[int]) -> str:
        """For a message: the spreadsheet's numbers of the rows at these indexes."""
        return ranges(self.rows[row][0] for row in rows)

    def read(
        self, column: str | int, parse: Callable[[Cell], T], blank: T, required: bool = False
    ) -> list[T]:
        """The column's values. A cell that `parse` refuses is reported, and counts as blank."""
        if (index := self.index_of(column)) is None:
            return [blank] * len(self.rows)
        values = []
        self.used.add(index)
        is_text = column in ("id", "name")
        for row, cell in enumerate(self.cells(index)):
            value = blank
            try:
                if not (cell is None if is_text else numbers.is_blank(cell)):
                    value = parse(cell)
                elif required:
                    raise ValueError("a value is needed")
            except ValueError as error:
                self.error(row, index, str(error))
            values.append(value)
        return values

    def number_parser(self, column: str | int) -> Callable[[Cell], float]:
        """A parser of this column's numbers, which knows the column's decimal mark."""
        mark = self.decimal or numbers.decimal_mark(self.cells(column)) or self._mark
        return lambda cell: numbers.number(cell, mark, self.grid.separator == ";")

    def amounts(self, column: str | int, blank: float = 0.0, required: bool = False) -> list[float]:
        """A column of numbers from 0. They may be infinite only if a `blank` is."""
        number = self.number_parser(column)
        allow_infinity = blank == math.inf
        return self.read(
            column,
            lambda cell: numbers.checked_amount(number(cell), cell, allow_infinity),
            blank,
            required,
        )

    def length_parser(
        self, column: str | int, allow_infinity: bool = False
    ) -> Callable[[Cell], float]:
        """A parser of lengths of time, in minutes.

        A plain number is in the heading's unit, or else in the one that goes with `time_unit`.
        """
        number = self.number_parser(column)
        stated = self.time_unit_of(column)
        scale = times.MINUTES[times.unit_of_lengths(stated or self.time_unit)]

        def minutes(cell: Cell) -> float:
            if (found := times.length(cell)) is not None:
                return numbers.checked_amount(found, cell, allow_infinity)
            value = number(cell)
            if not stated and 0 < value < math.inf:
                self.plain_lengths[column].append(value)
            return numbers.checked_amount(value * scale, cell, allow_infinity)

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
        """The decimal mark that all columns of numbers show together."""
        skipped = {self.columns.get(field) for field in TEXT_FIELDS}
        wanted = (set(self.columns.values()) | self.used) - skipped
        return numbers.decimal_mark(cell for index in wanted for cell in self.cells(index))

    def error(self, row: int, column: str | int, message: str) -> None:
        """Refuse the cell in the row with this index. The `column` may be "" for the whole row."""
        if (index := self.index_of(column)) is not None and self.is_guessed(index):
            field = self.matches[index].field
            message += f" (the column is taken as {field})"
        error = self.rows[row][0], self.title(column), message
        if error not in self._reported:  # as both ends of a shipment would
            self._reported.add(error)
            self.findings.error(self.where, *error)

    def note(self, done: str, remedy: str = "") -> None:
        self.findings.note(self.where, done, remedy)

    def require_distinct(self, column: str, values: Iterable[str]) -> None:
        """Refuse each of a column's `values` that an earlier row has."""
        first: dict[str, int] = {}
        kinds = self.cells("" if any(self.ends) else "type")
        for row, value in enumerate(values):
            if value and first.setdefault(value, row) != row:
                number = self.rows[first[value]][0]
                message = f"{quoted(value)} is already used in row {number}"
                if len({kinds[row], kinds[first[value]]} - {None}) > 1:
                    message += "; the rows of a shipment need the types pickup and delivery"
                self.error(row, column, message)
