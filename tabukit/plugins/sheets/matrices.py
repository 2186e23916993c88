"""Distances or durations as a table: a square with or without ids, or a list of trips."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.sheets import numbers, plausibility, times
from tabukit.plugins.sheets.grid import MOST_CELLS, Cell, Grid, Row, quoted
from tabukit.plugins.sheets.headings import CHOSEN, Vocabulary, heading
from tabukit.plugins.sheets.ids import Ids
from tabukit.tools import Findings, listed

_SCALES = {
    "distances": {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048},
    "durations": times.MINUTES,
}
_MOST_ERRORS = 1000  # past these, the table is something else


class Matrix:
    """Reads one table in km or minutes. `inf` marks a trip that cannot be made.

    `trips` names the columns of a list of trips. Where the table states no unit, it has the
    `unit` that is given.
    """

    def __init__(
        self,
        grid: Grid,
        kind: str,
        places: Ids,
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
        self._earlier = len(findings.errors)
        self.states_unit = False
        self.has_ids = True
        self._take_unit(grid.name)

    def read(self) -> Any:
        if self.size**2 > MOST_CELLS:
            raise InputError(f"a matrix may have {math.isqrt(MOST_CELLS):,} places at most")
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
        """The place of each column, if most of these cells are ids."""
        columns = [self.places.position(cell) if cell is not None else None for cell in cells]
        return columns if 2 * len(set(columns) - {None}) > self.size else []

    def _square(self, first: Row, width: int) -> Any:
        top = _trimmed(first[1])
        body = sum(1 for _ in self.grid.below(first[0])) if width == self.size else None
        bare = body == self.size - 1  # rows and columns in the order of the stops
        self.has_ids = not bare
        if bare:
            columns: list[int | None] = list(range(self.size))
        else:
            top = [None] * (width == len(top) + 1) + top  # some programs write no corner
            skip = len(top) > self.size and (body is None or width > self.size)
            columns = [None] * skip + self._header(top[skip:])
            if not any(column is not None for column in columns):
                raise InputError(
                    f"row {first[0]}: this must hold the ids of the stops, unless the table is "
                    f"just {self.size} rows of {self.size} numbers"
                )
            self._require_all("column", columns)
            self._take_unit(top[0] if skip else None)
        wanted = sorted((place, at) for at, place in enumerate(columns) if place is not None)
        order = [at for _, at in wanted]
        in_turn = iter([column for column in columns if column is not None])
        table = np.zeros((self.size, self.size))
        origins = []
        for number, cells in self.grid.below(first[0] - bare):
            origin = next(in_turn, None) if body is not None else self.places.position(cells[0])
            if origin is None and body is not None:
                raise InputError(f"row {number}: there are more rows than the {self.size} stops")
            if origin is not None:
                if len(_trimmed(cells)) > len(columns):
                    raise InputError(f"row {number}: there are more values than columns")
                padded = [*cells, *[None] * (len(columns) - len(cells))]
                table[origin] = self._values([padded[at] for at in order], number, origin)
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
        counts = np.bincount(
            np.array([p for p in places if p is not None], int), minlength=self.size
        )
        for wrong, fault in ((counts == 0, "no"), (counts > 1, "more than one")):
            if wrong.any() and (places or side == "row"):
                names = [quoted(self.places.ids[place]) for place in np.flatnonzero(wrong).tolist()]
                raise InputError(f"there is {fault} {side} for {listed(names)}")

    def _values(self, cells: list[Cell], number: int, origin: int) -> Any:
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
                return numbers.within(minutes, cell) / self.scale
            value = numbers.number(cell, self.mark, self.grid.separator == ";")
            if -plausibility.BELOW_ZERO[self.kind] <= value * self.scale < 0:
                return value
            return numbers.within(value, cell, endless=True)
        except ValueError as error:
            trip = f"from {quoted(self.places.ids[origin])} to {quoted(self.places.ids[target])}"
            self._error(number, f"{trip}: {error}")
            return 0.0

    def _error(self, number: int, message: str) -> None:
        self.findings.error(self.where, number, "", message)
        if len(self.findings.errors) - self._earlier >= _MOST_ERRORS:
            raise InputError(f"reading stopped at row {number}, after {_MOST_ERRORS:,} errors")

    def _trips(self) -> Any:
        header_row, header = self.trips.header(self.grid)
        matches = [
            (found, at) for at, cell in enumerate(header) if (found := self.trips.field(cell))
        ]
        named = {found.field: at for found, at in matches}
        named |= {found.field: at for found, at in matches if found.rank == CHOSEN}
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
                cells[at] if (at := named[field]) < len(cells) else None
                for field in ("origin", "target", self.kind)
            )
            origin = self.places.position(start)
            target = self.places.position(end)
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
    kept = list(cells)
    while kept and kept[-1] is None:
        kept.pop()
    return kept
