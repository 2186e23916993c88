"""The columns of the stops: ids, depots, positions, prizes and soft windows."""

import math
import re
from collections.abc import Callable, Container
from functools import partial
from typing import Any

import numpy as np

from tabukit.plugins.sheets.cells import numbers, times
from tabukit.plugins.sheets.columns.headings import IGNORE, folded, heading
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, Unreadable, quoted, shown, text_of
from tabukit.tools import listed

_DEPOTS = {"depot", "d\u00e9p\u00f4t", "warehouse", "hub", "base", "dc", "start", "end", "lager"}
_DECIMAL = re.compile(r"-?\d{1,3}\.\d{1,20}", re.ASCII)
_CUSTOMERS = {"", "customer", "client", "stop", "delivery", "job", "order", "visit", "drop"}


def identify(table: Table) -> tuple[list[str] | None, list[str]]:
    """The ids and the labels. Without a column of ids, the names are the ids if they all differ.

    Failing that too, the ids are None.
    """
    labels = table.read("name", text_of, "")
    named = all(labels) and len(set(labels)) == len(labels)
    if (first := table.index_of("id")) is not None:
        # Names are better ids than a guessed column, unless the positions are guessed too.
        position = table.columns.get("lat", table.columns.get("x", first))
        if table.is_guessed(first) and named and not table.is_guessed(position):
            return labels, [""] * len(labels)
        if (ids := _distinct_ids(table, first)) is not None:
            return ids, labels
        if not table.is_guessed(first):
            ids = table.read("id", text_of, "", required=True)
            table.require_distinct("id", ids)
            return ids, labels
    return (labels, [""] * len(labels)) if named else (None, labels)


def _distinct_ids(table: Table, first: int) -> list[str] | None:
    """The values of the likeliest column of ids in which they all differ; None if there is none.

    A customer may have several orders. A row without an order, such as the depot's, keeps its id.
    """
    others = [
        index
        for index, found in sorted(table.matches.items(), key=lambda item: item[1].rank)
        if index != first
        and (found.field == "id" or folded(table.header[index]) in ("order", "job"))
    ]
    likeliest = table.cells(first)
    for index in [first] if table.is_chosen(first) else [first, *others]:
        cells = [old if new is None else new for old, new in zip(likeliest, table.cells(index))]
        ids = [shown(cell) for cell in cells]
        readable = not any(isinstance(cell, Unreadable) for cell in cells)
        if readable and all(ids) and len(set(ids)) == len(ids):
            if index != first:
                table.note(
                    f"{table.title(first)!r} does not tell the rows apart, so "
                    f"{table.title(index)!r} is the id",
                    "--column HEADING=id chooses another",
                )
            table.used |= {first, index}
            table.columns["id"] = index
            return ids
    return None


def marked_depots(table: Table) -> list[int]:
    """The rows that the column `type` or `is depot` marks as depots."""
    if "type" not in table:
        # A column called `depot` may instead say who delivers, which is not a rule here.
        marks = {shown(cell).lower() for cell in table.cells("is_depot")}
        if not marks <= numbers.TRUTHS | {""} or not marks & (numbers.NO | {""}):
            return []
        return [
            row for row, mark in enumerate(table.read("is_depot", numbers.yes_or_no, False)) if mark
        ]
    kinds = table.read("type", lambda cell: text_of(cell).lower(), "")
    depots = {
        kind for kind in set(kinds) if _DEPOTS.intersection(kind.split()[-1:]) or "depot" in kind
    }
    return [row for row, kind in enumerate(kinds) if kind in depots]


def note_other_types(table: Table, explained: Container[int]) -> None:
    """Note the types that have no meaning, outside the `explained` rows of depots and shipments."""
    cells = (cell for row, cell in enumerate(table.cells("type")) if row not in explained)
    kinds = dict.fromkeys(shown(cell).lower() for cell in cells if not numbers.is_blank(cell))
    if others := [quoted(kind) for kind in kinds if kind not in _CUSTOMERS]:
        table.note(f"stops of these types are ordinary customers: {listed(others)}")


def positions(table: Table) -> tuple[Any, bool]:
    """The coordinates, if there are any, and whether they are longitude and latitude."""
    kinds = [("lon", "lat"), ("x", "y")]
    for pair in kinds[1:] if "pickup_x" in table else kinds:
        if all(map(table.variants, pair)):
            geographic = pair[0] == "lon"
            parser = (lambda _: _degrees) if geographic else partial(_planar, table)
            points = np.array(
                [table.read_variants(f, parser, math.nan, required=True) for f in pair]
            ).T
            (_check_on_earth if geographic else _check_plane)(table, points)
            return points, geographic
    for axis, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if axis in table:
            message = f"there is a column {table.title(axis)!r}, but none for {other}"
            message += f"; name it with --column HEADING={other}"
            table.findings.error(table.where, table.header_row, "", message)
    return None, False


def _planar(table: Table, field: str) -> Callable[[Cell], float]:
    """A parser of one coordinate on a plane."""
    number = table.number_parser(field)

    def parse(cell: Cell) -> float:
        if not abs(value := number(cell)) <= numbers.LARGEST:
            raise ValueError(f"{quoted(cell)} must be within \u00b11e15")
        return value

    return parse


def _degrees(cell: Cell) -> float:
    """A latitude or a longitude. It has no thousands, so a point or a comma is a decimal mark."""
    if not isinstance(cell, str):
        return numbers.number(cell, ".")
    if type(cell) is str and _DECIMAL.fullmatch(cell):
        return float(cell)
    text = text_of(cell).upper()
    sign = -1 if text.endswith(("S", "W")) else 1
    try:
        return sign * numbers.number(text.rstrip("NSEW\u00b0 "), "," if "," in text else ".")
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a number of degrees, such as 48.2082") from None


def _check_on_earth(table: Table, points: Any) -> None:
    """Refuse positions that are out of range, or that look swapped or unset among the others."""
    lon, lat = points.T
    valid = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    middle = np.median(points[valid], axis=0) if valid.sum() > 3 else np.full(2, np.nan)
    far = np.abs(points - middle).max(axis=1) > 10
    mirrored = far & (np.abs(points[:, ::-1] - middle).max(axis=1) < 2)
    unset = far & (lon == 0) & (lat == 0)
    for row in np.flatnonzero((np.abs(lon) > 180) | (np.abs(lat) > 90) | mirrored | unset).tolist():
        pair = f"latitude {lat[row]:.10g}, longitude {lon[row]:.10g}"
        if unset[row]:
            message = f"{pair} is in the ocean; was the address not found?"
        elif mirrored[row]:
            message = f"{pair} is far from the other stops; are the two swapped?"
        elif abs(lat[row]) <= 180 and abs(lon[row]) <= 90:
            message = f"{pair} is not on Earth; are the two swapped?"
        else:
            message = f"{pair} is not on Earth; the limits are \u00b190 and \u00b1180"
        table.error(row, "", (f"the {table.ends[row]}'s " if table.ends[row] else "") + message)


def _check_plane(table: Table, points: Any) -> None:
    """Add a note if x and y look like degrees: fractions that lie close together, far from zero."""
    spread = np.ptp(points, axis=0).max()
    size = np.abs(points).max()
    sizes = np.abs(points).max(axis=0)
    x, y = (table.variants(axis)[0] for axis in "xy")
    if not (spread > 0 and size <= 180 and not table.is_chosen(table.columns[x])):
        return
    close = size > 4 * spread or (size > 2 * spread and len(points) >= 8)
    if (spread < 2 and size > 10) or (close and sizes.min() <= 90 and (points % 1).any()):
        east, north = (y, x) if sizes[1] > 90 else (x, y)
        end = x.removesuffix("x").replace("_", " ")
        table.note(
            "x and y are taken as points on a plane",
            "if they are degrees, call them lon and lat, or give "
            f"{table.option(east, end + 'lon')} {table.option(north, end + 'lat')}",
        )


def prizes(table: Table, is_customer: list[bool]) -> list[float]:
    """What it costs to leave each stop out.

    A column `profit` or a prize of 0 gets a note, since it is often not meant to make stops
    optional.
    """
    values = table.amounts("prize", math.inf)
    optional = [value for value, wanted in zip(values, is_customer) if wanted and value < math.inf]
    if optional:
        index = table.columns["prize"]
        is_profit = "profit" in heading(shown(table.meaning(index))).words and not table.is_chosen(
            index
        )
        if is_profit or 0 in optional:
            table.note(
                f"the column {table.title(index)!r} makes {len(optional):,} stops optional, and "
                "each is left out if serving it costs more than its value",
                f"to serve them all, give {table.option(index, IGNORE)}",
            )
    return values


def soft_windows(table: Table) -> dict[str, list[Any]]:
    """The arguments of the problem for those soft-window columns that the table has."""
    columns: dict[str, list[Any]] = {}
    for field in ("early_cost", "late_cost"):
        if table.variants(field):
            columns[field] = table.read_variants(field, partial(_rate, table), math.nan)
    for field in ("max_early", "max_late", "max_wait"):
        if table.variants(field):
            columns[field] = table.read_variants(field, partial(_cap, table), math.nan)
    return columns


def _rate(table: Table, column: str) -> Callable[[Cell], float]:
    """A parser of a cost per minute. The heading may have another unit of time."""
    number = table.number_parser(column)
    minutes_per_unit = times.MINUTES.get(table.unit(column), 1.0)
    return lambda cell: numbers.checked_amount(number(cell), cell) / minutes_per_unit


def _cap(table: Table, column: str) -> Callable[[Cell], float | str]:
    """A parser of a limit in minutes, or of a percentage, which stays a text such as "10.0%"."""
    length = table.length_parser(column, allow_infinity=True)

    def parse(cell: Cell) -> float | str:
        if isinstance(cell, str) and cell.endswith("%"):
            share = numbers.number(cell[:-1], "," if "," in cell else ".")
            return f"{numbers.checked_amount(share, cell)!r}%"
        return length(cell)

    return parse
