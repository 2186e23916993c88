"""The table of vehicles: a row for each vehicle, or for each type of them."""

import math
from collections import defaultdict
from typing import Any

from tabukit.plugins.sheets.cells import numbers, times
from tabukit.plugins.sheets.cells.ids import IdLookup
from tabukit.plugins.sheets.columns.headings import IGNORE, folded
from tabukit.plugins.sheets.columns.loads import Dimension
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, quoted, shown, text_of
from tabukit.plugins.sheets.problem.windows.timeline import Spans
from tabukit.tools import listed, ranges

_ANYWHERE = ("open", "anywhere", "last stop")
_KM_PER_UNIT = {"mi": numbers.KM_PER_MILE, "m": 0.001}
_MIN_SPEED_FACTOR = 0.001
_MAX_SPEED_FACTOR = 10  # a larger one is a percentage that lacks its sign


def assign_start_and_end(table: Table, places: IdLookup, depots: list[int]) -> None:
    """Decide whether the columns `start` and `end` hold places or times."""

    def is_place(cell: Cell) -> bool:
        if not isinstance(cell, str | int | float):
            return False
        if any(letter.isdigit() for letter in folded(cell)[:1]):
            return places.index_of(cell) in depots
        return folded(cell) not in ("noon", "midnight")

    for field, place, time in (("start", "depot", "earliest"), ("end", "end_depot", "latest")):
        if field in table:
            cells = [cell for cell in table.cells(field) if not numbers.is_blank(cell)]
            meant = place if place not in table and all(map(is_place, cells)) else time
            index = table.columns.pop(field)
            table.columns[meant] = table.preferred(table.columns.get(meant, index), index)
            if table.is_guessed(index):
                table.matches[index] = table.matches[index]._replace(field=meant)


def read(
    table: Table, places: IdLookup, loads: list[Dimension], shifts: Spans
) -> list[dict[str, Any]]:
    """The fields of each vehicle type, and its `row`. A count of 0 keeps a vehicle at home."""
    filled_cells = [len(cells) - cells.count(None) for _, cells in table.rows]
    if max(filled_cells, default=0) > 1 and "name" in table:
        for row in range(len(table)):
            if filled_cells[row] == 1:  # it would otherwise be a vehicle with no limits
                table.error(row, "", "this row has one value only; complete it, or remove it")
    ends = table.read("end_depot", lambda c: "" if folded(c) in _ANYWHERE else places.find(c), None)
    returns = zip(
        ends,
        table.read("returns", numbers.yes_or_no, True),
        table.read("open", numbers.yes_or_no, False),
    )
    km_per_unit = _KM_PER_UNIT.get(table.unit("distance_cost"), 1.0)
    number = table.number_parser("count")
    has_distance_costs = any(table.cells("distance_cost"))
    default_names = [(f"Type {n}" if len(table) > 1 else "") for n in range(1, len(table) + 1)]
    columns: dict[str, list[Any]] = {
        "row": list(range(len(table))),
        "name": table.read("name", text_of, "") if "name" in table else default_names,
        "count": table.read("count", lambda cell: _count(number(cell), cell), 1),
        "depot": table.read("depot", places.find, None),
        "end": [end or None for end in ends],
        # A vehicle that does not return, but has an end of its own, drives there.
        "returns": [
            bool(end) or (end is None and back and not open) for end, back, open in returns
        ],
        "earliest": [0.0 if math.isnan(start) else start for start in shifts[0]],
        "latest": shifts[1],
        "max_duration": table.read(
            "max_duration", table.length_parser("max_duration", True), math.inf
        ),
        "fixed_cost": table.amounts("fixed_cost"),
        "distance_cost": [
            cost / km_per_unit
            for cost in table.amounts("distance_cost", km_per_unit, has_distance_costs)
        ],
        "time_cost": _time_costs(table),
        "speed_factor": _speed_factors(table),
        "profile": table.read("profile", text_of, ""),
    }
    limits = {
        load.name: table.amounts(load.capacity, math.inf)
        for load in loads
        if load.capacity is not None
    }
    if loads and loads[0].name in limits:
        columns["capacity"] = limits.pop(loads[0].name)
    if limits:
        columns["capacities"] = [dict(zip(limits, row)) for row in zip(*limits.values())]
    rows = [dict(zip(columns, values)) for values in zip(*columns.values())]
    _note_shared_names(table, rows)
    if table.unit("fixed_cost"):
        done = f"{table.title('fixed_cost')!r} is charged once for each vehicle that is used"
        table.findings.warn(
            table.where, done, f"{table.option('fixed_cost', IGNORE)} leaves it out"
        )
    if not (rows := [row for row in rows if row["count"] != 0]):
        table.findings.error(table.where, table.header_row, "", "there is no vehicle below this")
    return rows


def _time_costs(table: Table) -> list[float]:
    """Each row's cost per minute. The column is per hour, unless its heading has another unit."""
    costs = table.amounts("time_cost")
    unit = table.unit("time_cost")
    if unit not in times.MINUTES:
        unit = "h"
        if any(costs) and "hour" not in folded(table.meaning(table.columns["time_cost"])):
            option = table.option("time_cost", "cost per minute")
            table.note(f"{table.title('time_cost')!r} is taken as by the hour", f"see {option}")
    return [cost / times.MINUTES[unit] for cost in costs]


def _speed_factors(table: Table) -> list[float]:
    number = table.number_parser("speed_factor")
    index = table.index_of("speed_factor")
    in_percent = index is not None and "%" in shown(table.meaning(index))

    def factor(cell: Cell) -> float:
        if isinstance(cell, str) and cell.endswith("%"):
            value = number(cell[:-1].strip()) / 100
        else:
            value = number(cell)
            value /= 100 if in_percent and value > _MAX_SPEED_FACTOR else 1
        if not _MIN_SPEED_FACTOR <= value <= _MAX_SPEED_FACTOR:
            raise ValueError(
                f"{quoted(cell)} must be from {_MIN_SPEED_FACTOR} to {_MAX_SPEED_FACTOR}; "
                "0.8 or 80% is a fifth slower than the others"
            )
        return value

    return table.read("speed_factor", factor, 1.0)


def _note_shared_names(table: Table, vehicles: list[dict[str, Any]]) -> None:
    """Note vehicles with the same name and depot. One name at several depots is usual."""
    rows = defaultdict(list)
    for (number, _), vehicle in zip(table.rows, vehicles):
        if vehicle["name"] and vehicle["count"] != 0:
            rows[vehicle["name"].casefold(), vehicle["depot"]].append(number)
    shared = [
        f"{quoted(name)} in rows {ranges(numbers)}"
        for (name, _), numbers in rows.items()
        if len(numbers) > 1
    ]
    if shared:
        table.note(
            f"vehicles share a name, so plans tell them apart by their limits and costs: "
            f"{listed(shared)}",
            "a name for each is safer if the table is to change",
        )


def _count(value: float, cell: Cell) -> int | None:
    """A number of vehicles; None for as many as needed."""
    if value == math.inf:
        return None
    if numbers.checked_amount(value, cell) % 1:
        raise ValueError(f"{quoted(cell)} must be a whole number")
    return int(value)
