"""Makes the constraints whose columns the tables have."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from tabukit import InputError
from tabukit.plugins.sheets import numbers, windows
from tabukit.plugins.sheets.constraints import ROLES, Fields
from tabukit.plugins.sheets.grid import Cell, text_of
from tabukit.plugins.sheets.headings import IGNORE
from tabukit.plugins.sheets.ids import Ids
from tabukit.plugins.sheets.roster import Roster
from tabukit.plugins.sheets.table import Table
from tabukit.plugins.sheets.timeline import Timeline
from tabukit.routing import Column, Constraint

_METERS = {"km": 1000.0, "mi": 1609.344, "m": 1.0, "ft": 0.3048}


class Feeder:
    """Reads the constraints whose columns the tables have.

    `vehicles` holds the fields of each type of vehicle, with its `row` if a table gave it.
    `units` has the problem's unit of "distance" and of "load", or "" where that is not known.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        roster: Roster,
        vehicles: list[dict[str, Any]],
        units: Mapping[str, str],
        timeline: Timeline,
    ) -> None:
        self._timeline = timeline
        self._tables = tables
        self._roster = roster
        self._vehicles = vehicles
        self._units = units
        self._available = [*dict.fromkeys(filter(None, (one.get("name") for one in vehicles)))]

    def read(
        self,
        fields: Fields,
        bases: set[str],
        implied: Mapping[str, list[Any]],
        speeds: Mapping[float, float] | None,
    ) -> list[Constraint]:
        """`bases` are the ids of the depots, whose cells count as blank. `implied` holds columns of
        the stops, by field and row, that follow from the table's form rather than from cells.
        `speeds` are the shares of the usual speed through a day, if a table gives them."""
        constraints = []
        taker = next((cls for cls in reversed(fields.of_class) if cls.takes_speeds), None)
        if speeds and taker is None:
            raise InputError("there are speeds by hour, and no installed constraint takes them")
        if unknown := implied.keys() - {f for own in fields.of_class.values() for f in own}:
            raise InputError(f"no installed constraint has the column {min(unknown)!r}")
        for cls, columns in fields.instances(self._tables):
            values = {}
            present = {f: one for f, one in columns.items() if self._has(f, one) or f in implied}
            for field, column in present.items():
                table = self._tables[ROLES[column.owner]]
                cells = self._cells(table, field, column)
                if field in implied:
                    merge = _common if column.kind == "spans" else _merged
                    cells = merge(table, field, cells, implied[field])
                elif column.kind != "spans" and table.at(field) not in table.used:
                    continue  # the heading was guessed, and wrongly
                if column.owner == "vehicle":
                    values[column.name] = [cells[one["row"]] for one in self._vehicles]
                else:
                    by_place = [*zip(self._roster.ids, self._roster.by_place(cells, None))]
                    if column.kind == "spans" and any(one and id in bases for id, one in by_place):
                        done = f"a depot's {column.label} are ignored"
                        table.findings.warn(table.where, done, "give it an earliest and a latest")
                    values[column.name] = [None if id in bases else one for id, one in by_place]
            self._require_one_unit(present)
            if speeds and cls is taker:
                constraints.append(cls(**values, shares=speeds, daily=True))
            elif any(one is not None for own in values.values() for one in own):
                constraints.append(cls(**values))
        return constraints

    def _cells(self, table: Table, field: str, column: Column) -> list[Any]:
        if column.kind == "spans":
            listed = windows.by_row(self._timeline.windows, table, field)
            return [listed.get(row) for row in range(len(table))]
        if (times := self._timeline.points.get((table, field))) is not None:
            return [None if math.isnan(time) else time for time in times]
        return table.read(field, self._parser(table, field, column), None)

    def _has(self, field: str, column: Column) -> bool:
        """Names of vehicles mean nothing in a fleet without names. They are reported as ignored."""
        table = self._tables.get(ROLES[column.owner])
        if column.kind == "spans":
            return any(one.listing == field for one in self._timeline.windows if one.table is table)
        usable = column.holds != "vehicle" or bool(self._available)
        return table is not None and field in table and usable

    def _parser(self, table: Table, field: str, column: Column) -> Callable[[Cell], Any]:
        parse = self._plain_parser(table, field, column)

        def explained(cell: Cell) -> Any:
            try:
                return parse(cell)
            except ValueError as error:
                if column.holds in ("stop", "vehicle") or table.is_guessed(table.columns[field]):
                    raise
                meaning = column.help or column.label
                raise ValueError(
                    f"{error} (the column is {meaning}; see {table.option(field, IGNORE)})"
                ) from None

        return explained

    def _plain_parser(self, table: Table, field: str, column: Column) -> Callable[[Cell], Any]:
        endless = column.default == float("inf")
        if column.kind == "flag":
            return numbers.truth
        if column.kind == "name":
            return self._finder(column, available_only=True) or text_of
        if column.kind == "names":
            return self._names(column)
        if column.holds == "duration":
            return table.length(field, endless)
        number, factor = table.number(field), 1.0
        own = table.unit(field)
        wanted = self._units["distance"]
        if column.holds == "distance" and own in _METERS and wanted in _METERS:
            factor = _METERS[own] / _METERS[wanted]
        return lambda cell: factor * numbers.within(number(cell), cell, endless)

    def _finder(self, column: Column, available_only: bool) -> Callable[[Cell], str] | None:
        if column.holds == "stop":
            return self._roster.bases.find
        if column.holds != "vehicle":
            return None
        if available_only or "name" not in self._tables.get("fleet", ()):
            return Ids(self._available, "available vehicle").find
        names = filter(None, map(text_of, self._tables["fleet"].peek("name")))
        return Ids([*dict.fromkeys(names)], "vehicle").find

    def _names(self, column: Column) -> Callable[[Cell], frozenset[str]]:
        find = self._finder(column, available_only=False)

        def parse(cell: Cell) -> frozenset[str]:
            words: frozenset[str] = column.value(text_of(cell))
            if find is None:
                return words
            found = {one for word in sorted(words) for one in _found(find, word)}
            # A vehicle whose count is 0 may be named, but stays at home.
            return frozenset(found & {*self._available} if column.holds == "vehicle" else found)

        return parse

    def _require_one_unit(self, columns: Mapping[str, Column]) -> None:
        """Loads must be in the demand's unit, and a constraint's plain numbers in one."""
        first = {"load": (self._units["load"], "the demand")}
        for field, column in columns.items():
            table = self._tables[ROLES[column.owner]]
            if column.kind == "number" and column.holds in ("", "load") and table.unit(field):
                unit, other = first.setdefault(
                    column.holds, (table.unit(field), repr(table.title(field)))
                )
                if unit not in ("", table.unit(field)):
                    message = f"this is in {table.unit(field)}, and {other} in {unit}; use one unit"
                    table.findings.error(table.where, table.header_row, table.title(field), message)


def _merged(table: Table, field: str, stated: list[Any], implied: list[Any]) -> list[Any]:
    for row, (one, other) in enumerate(zip(stated, implied)):
        if one and other and one != other:
            table.error(row, field, f"this row is in a shipment, which makes this {other!r}")
    return [other or one for one, other in zip(stated, implied)]


def _common(table: Table, field: str, stated: list[Any], implied: list[Any]) -> list[Any]:
    """By row, the times that two lists of spans share."""
    common = []
    for row, (one, other) in enumerate(zip(stated, implied)):
        spans = [(max(a[0], b[0]), min(a[1], b[1])) for a in one or () for b in other or ()]
        spans = [span for span in spans if span[0] <= span[1]]
        if one and other and not spans:
            table.error(row, field, "these have no time in common with the row's other windows")
        common.append(spans or one or other)
    return common


def _found(find: Callable[[Cell], str], word: str) -> list[str]:
    """A name with spaces that nothing has may be several names."""
    try:
        return [find(word)]
    except ValueError as error:
        try:
            return [find(one) for one in word.split()]
        except ValueError:
            raise error from None
