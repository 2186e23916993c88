"""Distances or durations as a table: a square with or without ids, or a list of trips."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.sheets.cells import numbers, times
from tabukit.plugins.sheets.cells.ids import IdLookup
from tabukit.plugins.sheets.columns.headings import CHOSEN, Vocabulary, heading
from tabukit.plugins.sheets.files.grid import MAX_CELLS, Cell, Grid, Row, quoted
from tabukit.plugins.sheets.problem.travel import plausibility
from tabukit.tools import Findings, listed

_SCALES = {  # by kind and unit, the factor to km or to minutes
    "distances": {"km": 1.0, "m": 0.001, "mi": numbers.KM_PER_MILE, "ft": 0.0003048},
    "durations": times.MINUTES,
}
_MAX_ERRORS = 1000  # a table with more is probably no matrix at all


class MatrixReader:
    """Reads one table in km or minutes. `inf` marks a trip that cannot be made.

    `kind` is "distances" or "durations", and `mark` the decimal mark if the user gave one. `trips`
    is the vocabulary of a list of trips. `unit` applies if the table states no unit.
    """

    def __init__(
        self,
        grid: Grid,
        kind: str,
        places: IdLookup,
        where: str,
        findings: Findings,
        mark: str | None,
        trips: Vocabulary,
        unit: str = "",
    ) -> None:
        self.grid = grid
        self.kind = kind
        self.places = places
        self.trips = trips
        self.where = where
        self.findings = findings
        self.size = len(places.ids)
        self.mark = mark or numbers.decimal_mark(c for _, cells in grid.head for c in cells[1:200])
        self.scale = _SCALES[kind].get(unit, 1.0)
        self._errors_before = len(findings.errors)
        self.states_unit = False
        self.has_ids = True
        self._take_unit(grid.name)

    def read(self) -> Any:
        """The matrix, with rows and columns in the order of the places."""
        if self.size**2 > MAX_CELLS:
            raise InputError(f"a matrix may have {math.isqrt(MAX_CELLS):,} places at most")
        if {"origin", "target"} <= self.trips.found_in(self.grid):
            return self._trips()
        # Titles have fewer cells than the rows of a matrix.
        rows = [row for row in self.grid.head if len(_trimmed(row[1])) >= self.size]
        if not rows:
            widest = max((len(_trimmed(cells)) for _, cells in self.grid.head), default=0)
            self._require_all("column", self._header(self.grid.head[0][1]) if widest else [])
            raise InputError(f"the rows have {widest} values, and there are {self.size} stops")
        for number, cells in self.grid.head:
            if number < rows[0][0] and self._take_unit(title := next(filter(None, cells), None)):
                self.findings.note(self.where, f"the unit is taken from the title {quoted(title)}")
        return self._square(rows[0], len(_trimmed(rows[-1][1])))

    def _header(self, cells: Sequence[Cell]) -> list[int | None]:
        """The place of each column if these cells hold most of the ids; else an empty list."""
        columns = [self.places.index_of(cell) if cell is not None else None for cell in cells]
        return columns if 2 * len(set(columns) - {None}) > self.size else []

    def _square(self, first: Row, width: int) -> Any:
        """Read a square table. `first` is its first row, and `width` the length of a later row."""
        top = _trimmed(first[1])
        rows_below = sum(1 for _ in self.grid.below(first[0])) if width == self.size else None
        is_bare = rows_below == self.size - 1  # rows and columns in the order of the stops
        self.has_ids = not is_bare
        if is_bare:
            columns: list[int | None] = list(range(self.size))
        else:
            top = [None] * (width == len(top) + 1) + top  # some programs write no corner
            has_corner = len(top) > self.size and (rows_below is None or width > self.size)
            columns = [None] * has_corner + self._header(top[has_corner:])
            if not any(column is not None for column in columns):
                raise InputError(
                    f"row {first[0]}: this must hold the ids of the stops, unless the table is "
                    f"just {self.size} rows of {self.size} numbers"
                )
            self._require_all("column", columns)
            self._take_unit(top[0] if has_corner else None)
        wanted = sorted((place, index) for index, place in enumerate(columns) if place is not None)
        order = [index for _, index in wanted]
        origins_in_order = iter([column for column in columns if column is not None])
        table = np.zeros((self.size, self.size))
        origins = []
        for number, cells in self.grid.below(first[0] - is_bare):
            origin = (
                next(origins_in_order, None)
                if rows_below is not None
                else self.places.index_of(cells[0])
            )
            if origin is None and rows_below is not None:
                raise InputError(f"row {number}: there are more rows than the {self.size} stops")
            if origin is not None:
                if len(_trimmed(cells)) > len(columns):
                    raise InputError(f"row {number}: there are more values than columns")
                padded = [*cells, *[None] * (len(columns) - len(cells))]
                table[origin] = self._values([padded[index] for index in order], number, origin)
                origins.append(origin)
        self._require_all("row", origins)
        return table * self.scale

    def _take_unit(self, cell: Cell) -> bool:
        """Use the unit in a heading or a title, if it has one that fits."""
        unit = heading(cell).unit if isinstance(cell, str) else ""
        if fits := unit in _SCALES[self.kind]:
            self.scale = _SCALES[self.kind][unit]
            self.states_unit = True
        return fits

    def _require_all(self, side: str, places: Sequence[int | None]) -> None:
        """Refuse unless each place has exactly one row or column, as `side` says."""
        counts = np.bincount(
            np.array([p for p in places if p is not None], int), minlength=self.size
        )
        for wrong, fault in ((counts == 0, "no"), (counts > 1, "more than one")):
            if wrong.any() and (places or side == "row"):
                names = [quoted(self.places.ids[place]) for place in np.flatnonzero(wrong).tolist()]
                raise InputError(f"there is {fault} {side} for {listed(names)}")

    def _values(self, cells: list[Cell], number: int, origin: int) -> Any:
        """One row's trips, converted all at once where the numbers allow it."""
        cells[origin] = 0.0
        if self.mark == "." or (self.mark is None and self.grid.separator != ";"):
            with suppress(ValueError, TypeError, OverflowError):  # then cell by cell, to name it
                if ((values := np.array(cells, float)) >= 0).all():
                    return values
        return [self._value(cell, number, origin, target) for target, cell in enumerate(cells)]

    def _value(self, cell: Cell, number: int, origin: int, target: int) -> float:
        try:
            if numbers.is_blank(cell):
                fault = "the cell is empty" if cell is None else f"{quoted(cell)} is not a number"
                raise ValueError(f"{fault}; write inf if there is no way")
            if self.kind == "durations" and (minutes := times.length(cell)) is not None:
                return numbers.checked_amount(minutes, cell) / self.scale
            value = numbers.number(cell, self.mark, self.grid.separator == ";")
            if -plausibility.BELOW_ZERO[self.kind] <= value * self.scale < 0:
                return value
            return numbers.checked_amount(value, cell, allow_infinity=True)
        except ValueError as error:
            trip = f"from {quoted(self.places.ids[origin])} to {quoted(self.places.ids[target])}"
            self._error(number, f"{trip}: {error}")
            return 0.0

    def _error(self, number: int, message: str) -> None:
        self.findings.error(self.where, number, "", message)
        if len(self.findings.errors) - self._errors_before >= _MAX_ERRORS:
            raise InputError(f"reading stopped at row {number}, after {_MAX_ERRORS:,} errors")

    def _trips(self) -> Any:
        """Read a list of trips, which has a row for each origin and target."""
        header_row, header = self.trips.header(self.grid)
        matches = [
            (found, index) for index, cell in enumerate(header) if (found := self.trips.field(cell))
        ]
        named = {found.field: index for found, index in matches}
        named |= {found.field: index for found, index in matches if found.rank == CHOSEN}
        if self.kind not in named:
            name = self.kind[:-1]
            raise InputError(
                f"row {header_row}: there is no column {name!r}; give --column HEADING={name}"
            )
        title = header[named[self.kind]]
        fitting = [found for found, _ in matches if found.field == self.kind]
        if len(fitting) > 1 and self.trips.choice(title) is None:
            done = f"of several columns of {self.kind}, {quoted(title)} is used"
            self.findings.note(
                self.where, done, f"--column HEADING={self.kind[:-1]} chooses another"
            )
        self._take_unit(title)
        self._take_unit(self.trips.choice(title))
        table = np.full((self.size, self.size), math.nan)
        for number, cells in self.grid.below(header_row):
            start, end, cell = (
                cells[index] if (index := named[field]) < len(cells) else None
                for field in ("origin", "target", self.kind)
            )
            origin = self.places.index_of(start)
            target = self.places.index_of(end)
            if len(_trimmed(cells)) > len(header):
                self._error(number, "there are more values than columns")
            elif origin is not None and target is not None and origin != target:
                if not math.isnan(table[origin, target]):
                    self._error(
                        number, f"the trip from {quoted(start)} to {quoted(end)} is repeated"
                    )
                table[origin, target] = self._value(cell, number, origin, target)
        known = ~np.isnan(table)
        if self.size > 1:
            self._require_all("row", np.flatnonzero(known.any(0) | known.any(1)).tolist())
        if absent := int((~known).sum()) - self.size:
            self.findings.note(self.where, f"{absent:,} trips are not listed, so cannot be made")
        return np.where(known, table, math.inf) * self.scale


def _trimmed(cells: Sequence[Cell]) -> list[Cell]:
    """A row without the blanks at its end."""
    kept = list(cells)
    while kept and kept[-1] is None:
        kept.pop()
    return kept
