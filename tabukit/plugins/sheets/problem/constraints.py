"""Builds the constraints whose columns the tables have."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from tabukit import InputError
from tabukit.plugins.sheets.cells import numbers
from tabukit.plugins.sheets.cells.ids import IdLookup
from tabukit.plugins.sheets.columns.constraint_fields import ROLES, ConstraintFields
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, text_of
from tabukit.plugins.sheets.problem.places import Places
from tabukit.plugins.sheets.problem.windows import further_windows
from tabukit.plugins.sheets.problem.windows.timeline import Timeline
from tabukit.routing import Column, Constraint

_METERS = {"km": 1000.0, "mi": 1609.344, "m": 1.0, "ft": 0.3048}


class ConstraintReader:
    """Reads the columns of constraints.

    `vehicles` holds the fields of each type of vehicle, with its `row` if a table gave it. `units`
    has the problem's unit of "distance" and of "load", or "" where that is not known.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        places: Places,
        vehicles: list[dict[str, Any]],
        units: Mapping[str, str],
        timeline: Timeline,
    ) -> None:
        self._timeline = timeline
        self._tables = tables
        self._places = places
        self._vehicles = vehicles
        self._units = units
        self._vehicle_names = [
            *dict.fromkeys(filter(None, (vehicle.get("name") for vehicle in vehicles)))
        ]

    def read(
        self,
        fields: ConstraintFields,
        depot_ids: set[str],
        implied: Mapping[str, list[Any]],
        speeds: Mapping[float, float] | None,
    ) -> list[Constraint]:
        """The constraints that have any value.

        Args:
            fields: The constraints' classes and their columns.
            depot_ids: The ids of the depots, whose cells count as blank.
            implied: Values of the stops, by field and row, that follow from the form of the table
                rather than from cells, such as the delivery of each pickup.
            speeds: The share of the usual speed from each minute of the day, if a table gives that.
        """
        constraints = []
        speeds_class = next((cls for cls in reversed(fields.by_class) if cls.takes_speeds), None)
        if speeds and speeds_class is None:
            raise InputError("there are speeds by hour, and no installed constraint takes them")
        if unknown := implied.keys() - {f for names in fields.by_class.values() for f in names}:
            raise InputError(f"no installed constraint has the column {min(unknown)!r}")
        for cls, columns in fields.instances(self._tables):
            values = {}
            present = {f: c for f, c in columns.items() if self._has(f, c) or f in implied}
            for field, column in present.items():
                table = self._tables[ROLES[column.owner]]
                cells = self._cells(table, field, column)
                if field in implied:
                    merge = _intersected_spans if column.kind == "spans" else _with_implied_values
                    cells = merge(table, field, cells, implied[field])
                if column.owner == "vehicle":
                    values[column.name] = [cells[vehicle["row"]] for vehicle in self._vehicles]
                else:
                    by_place = [*zip(self._places.ids, self._places.by_place(cells, None))]
                    if column.kind == "spans" and any(
                        value and id in depot_ids for id, value in by_place
                    ):
                        done = f"a depot's {column.label} are ignored"
                        table.findings.warn(table.where, done, "give it an earliest and a latest")
                    values[column.name] = [
                        None if id in depot_ids else value for id, value in by_place
                    ]
            self._require_one_unit(present)
            if speeds and cls is speeds_class:
                constraints.append(cls(**values, shares=speeds, daily=True))
            elif any(value is not None for cells in values.values() for value in cells):
                constraints.append(cls(**values))
        return constraints

    def _cells(self, table: Table, field: str, column: Column) -> list[Any]:
        if column.kind == "spans":
            listed = further_windows.by_row(self._timeline.windows, table, field)
            return [listed.get(row) for row in range(len(table))]
        if (times := self._timeline.points.get((table, field))) is not None:
            return [None if math.isnan(time) else time for time in times]
        return table.read(field, self._parser(table, field, column), None)

    def _has(self, field: str, column: Column) -> bool:
        """Whether a table has the column, and the column can be used.

        Names of vehicles mean nothing in a fleet without names, so they are reported as ignored.
        """
        table = self._tables.get(ROLES[column.owner])
        if column.kind == "spans":
            return any(
                window.constraint_field == field
                for window in self._timeline.windows
                if window.table is table
            )
        usable = column.holds != "vehicle" or bool(self._vehicle_names)
        return table is not None and field in table and usable

    def _parser(self, table: Table, field: str, column: Column) -> Callable[[Cell], Any]:
        """Like `_plain_parser`, with errors that say what the column is taken to mean."""
        parse = self._plain_parser(table, field, column)

        def explained(cell: Cell) -> Any:
            try:
                return parse(cell)
            except ValueError as error:
                if column.holds in ("stop", "vehicle") or table.is_guessed(table.columns[field]):
                    raise
                meaning = column.help or column.label
                raise ValueError(f"{error} (the column is {meaning})") from None

        return explained

    def _plain_parser(self, table: Table, field: str, column: Column) -> Callable[[Cell], Any]:
        """A function that turns one of the column's cells into the constraint's value."""
        allow_infinity = column.default == float("inf")
        if column.kind == "flag":
            return numbers.yes_or_no
        if column.kind == "name":
            return self._finder(column, available_only=True) or text_of
        if column.kind == "names":
            return self._names_parser(column)
        if column.holds == "duration":
            return table.length_parser(field, allow_infinity)
        number = table.number_parser(field)
        factor = 1.0
        unit = table.unit(field)
        wanted = self._units["distance"]
        if column.holds == "distance" and unit in _METERS and wanted in _METERS:
            factor = _METERS[unit] / _METERS[wanted]
        return lambda cell: factor * numbers.checked_amount(number(cell), cell, allow_infinity)

    def _finder(self, column: Column, available_only: bool) -> Callable[[Cell], str] | None:
        """A function that looks up the stop or the vehicle in a cell; None for other columns."""
        if column.holds == "stop":
            return self._places.depot_lookup.find
        if column.holds != "vehicle":
            return None
        if available_only or "name" not in self._tables.get("fleet", ()):
            return IdLookup(self._vehicle_names, "available vehicle").find
        names = filter(None, map(text_of, self._tables["fleet"].cells("name")))
        return IdLookup([*dict.fromkeys(names)], "vehicle").find

    def _names_parser(self, column: Column) -> Callable[[Cell], frozenset[str]]:
        find = self._finder(column, available_only=False)

        def parse(cell: Cell) -> frozenset[str]:
            words: frozenset[str] = column.value(text_of(cell))
            if find is None:
                return words
            found = {name for word in sorted(words) for name in _find_each(find, word)}
            # A vehicle whose count is 0 may be named, but stays at home.
            return frozenset(found & {*self._vehicle_names} if column.holds == "vehicle" else found)

        return parse

    def _require_one_unit(self, columns: Mapping[str, Column]) -> None:
        """Loads must be in the demand's unit, and a constraint's plain numbers in a single unit."""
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


def _with_implied_values(
    table: Table, field: str, stated: list[Any], implied: list[Any]
) -> list[Any]:
    """By row, the implied value, or else the stated one. The two must not differ."""
    for row, (given, derived) in enumerate(zip(stated, implied)):
        if given and derived and given != derived:
            table.error(row, field, f"this row is in a shipment, which makes this {derived!r}")
    return [derived or given for given, derived in zip(stated, implied)]


def _intersected_spans(
    table: Table, field: str, stated: list[Any], implied: list[Any]
) -> list[Any]:
    """By row, the times that two lists of spans share."""
    common = []
    for row, (given, derived) in enumerate(zip(stated, implied)):
        spans = [(max(a[0], b[0]), min(a[1], b[1])) for a in given or () for b in derived or ()]
        spans = [span for span in spans if span[0] <= span[1]]
        if given and derived and not spans:
            table.error(row, field, "these have no time in common with the row's other windows")
        common.append(spans or given or derived)
    return common


def _find_each(find: Callable[[Cell], str], word: str) -> list[str]:
    """The one thing that `word` names, or else the things that its parts between spaces name."""
    try:
        return [find(word)]
    except ValueError as error:
        try:
            return [find(name) for name in word.split()]
        except ValueError:
            raise error from None
