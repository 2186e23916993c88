"""The table of stops: who they are, where, and what they ask for."""

import math
import re
from collections.abc import Callable, Container
from functools import partial
from typing import Any

import numpy as np

from tabukit.plugins.sheets import numbers, times
from tabukit.plugins.sheets.grid import Cell, Unreadable, quoted, shown, text_of
from tabukit.plugins.sheets.headings import IGNORE, heading, plain
from tabukit.plugins.sheets.table import Table
from tabukit.tools import listed

_DEPOTS = {"depot", "d\u00e9p\u00f4t", "warehouse", "hub", "base", "dc", "start", "end", "lager"}
_DECIMAL = re.compile(r"-?\d{1,3}\.\d{1,20}", re.ASCII)
_CUSTOMERS = {"", "customer", "client", "stop", "delivery", "job", "order", "visit", "drop"}


def identify(table: Table) -> tuple[list[str] | None, list[str]]:
    """The ids and the labels. Without ids, names will do if they differ."""
    labels = table.read("name", text_of, "")
    named = all(labels) and len(set(labels)) == len(labels)
    if (first := table.at("id")) is not None:
        # Names serve better than a guess, unless the whole header has prefixes.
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
    """The values of the likeliest column of ids in which they all differ.

    A customer may have several orders. A row without an order, such as the depot's, keeps its id.
    """
    others = [
        at
        for at, found in sorted(table.matches.items(), key=lambda item: item[1].rank)
        if at != first and (found.field == "id" or plain(table.header[at]) in ("order", "job"))
    ]
    likeliest = table.peek(first)
    for at in [first] if table.is_chosen(first) else [first, *others]:
        cells = [old if new is None else new for old, new in zip(likeliest, table.peek(at))]
        ids = [shown(cell) for cell in cells]
        readable = not any(isinstance(cell, Unreadable) for cell in cells)
        if readable and all(ids) and len(set(ids)) == len(ids):
            if at != first:
                table.note(
                    f"{table.title(first)!r} does not tell the rows apart, so {table.title(at)!r} "
                    "is the id",
                    "--column HEADING=id chooses another",
                )
            table.used |= {first, at}
            table.columns["id"] = at
            return ids
    return None


def marked_depots(table: Table) -> list[int]:
    if "type" not in table:
        # A column called `depot` may instead say who delivers, which is not a rule here.
        marks = {shown(cell).lower() for cell in table.peek("is_depot")}
        if not marks <= numbers.TRUTHS | {""} or not marks & (numbers.NO | {""}):
            return []
        return [at for at, mark in enumerate(table.read("is_depot", numbers.truth, False)) if mark]
    kinds = table.read("type", lambda cell: text_of(cell).lower(), "")
    depots = {
        kind for kind in set(kinds) if _DEPOTS.intersection(kind.split()[-1:]) or "depot" in kind
    }
    return [at for at, kind in enumerate(kinds) if kind in depots]


def note_other_types(table: Table, explained: Container[int]) -> None:
    """Name the types that mean nothing, outside the `explained` rows of depots and shipments."""
    cells = (cell for row, cell in enumerate(table.peek("type")) if row not in explained)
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
            points = np.array([table.overlaid(f, parser, math.nan, required=True) for f in pair]).T
            (_check_on_earth if geographic else _check_plane)(table, points)
            return points, geographic
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if one in table:
            message = f"there is a column {table.title(one)!r}, but none for {other}"
            message += f"; name it with --column HEADING={other}"
            table.findings.error(table.where, table.header_row, "", message)
    return None, False


def _planar(table: Table, field: str) -> Callable[[Cell], float]:
    number = table.number(field)

    def parse(cell: Cell) -> float:
        if not abs(value := number(cell)) <= numbers.LARGEST:
            raise ValueError(f"{quoted(cell)} must be within \u00b11e15")
        return value

    return parse


def _degrees(cell: Cell) -> float:
    """No angle has thousands, so either mark is a decimal one."""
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
    lon, lat = points.T
    valid = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    middle = np.median(points[valid], axis=0) if valid.sum() > 3 else np.full(2, np.nan)
    far = np.abs(points - middle).max(axis=1) > 10
    mirrored = far & (np.abs(points[:, ::-1] - middle).max(axis=1) < 2)
    unset = far & (lon == 0) & (lat == 0)
    for at in np.flatnonzero((np.abs(lon) > 180) | (np.abs(lat) > 90) | mirrored | unset).tolist():
        pair = f"latitude {lat[at]:.10g}, longitude {lon[at]:.10g}"
        if unset[at]:
            message = f"{pair} is in the ocean; was the address not found?"
        elif mirrored[at]:
            message = f"{pair} is far from the other stops; are the two swapped?"
        elif abs(lat[at]) <= 180 and abs(lon[at]) <= 90:
            message = f"{pair} is not on Earth; are the two swapped?"
        else:
            message = f"{pair} is not on Earth; the limits are \u00b190 and \u00b1180"
        table.error(at, "", f"the {table.ends[at]}'s " * bool(table.ends[at]) + message)


def _check_plane(table: Table, points: Any) -> None:
    """Degrees are fractions, and lie close together for their distance from zero."""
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
    """What it costs to leave each stop out. A profit is often meant as a mere remark."""
    values = table.amounts("prize", math.inf)
    optional = [value for value, wanted in zip(values, is_customer) if wanted and value < math.inf]
    if optional:
        at = table.columns["prize"]
        is_profit = "profit" in heading(shown(table.meaning(at))).words and not table.is_chosen(at)
        if is_profit or 0 in optional:
            table.note(
                f"the column {table.title(at)!r} makes {len(optional):,} stops optional, and each "
                "is left out if serving it costs more than its value",
                f"to serve them all, give {table.option(at, IGNORE)}",
            )
    return values


def soft_windows(table: Table) -> dict[str, list[Any]]:
    """The arguments of the problem for those soft-window columns that the table has."""
    columns: dict[str, list[Any]] = {}
    for field in ("early_cost", "late_cost"):
        if table.variants(field):
            columns[field] = table.overlaid(field, partial(_rate, table), math.nan)
    for field in ("max_early", "max_late", "max_wait"):
        if table.variants(field):
            columns[field] = table.overlaid(field, partial(_cap, table), math.nan)
    return columns


def _rate(table: Table, column: str) -> Callable[[Cell], float]:
    number = table.number(column)
    per = times.MINUTES.get(table.unit(column), 1.0)
    return lambda cell: numbers.within(number(cell), cell) / per


def _cap(table: Table, column: str) -> Callable[[Cell], float | str]:
    length = table.length(column, endless=True)

    def parse(cell: Cell) -> float | str:
        if isinstance(cell, str) and cell.endswith("%"):
            share = numbers.number(cell[:-1], "," if "," in cell else ".")
            return f"{numbers.within(share, cell)!r}%"
        return length(cell)

    return parse
