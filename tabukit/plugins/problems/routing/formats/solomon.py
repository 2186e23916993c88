"""Solomon's format, which Gehring and Homberger also use."""

import re

import numpy as np

from tabukit import InputError
from tabukit.parsing import Row, is_number, rows_of
from tabukit.plugins.problems.routing.formats.ids import require_distinct
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_COLUMNS = ("id", "x", "y", "demand", "ready time", "due date", "service time")


def recognizes(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*vehicles?[ \t]*\n\s*number\b", text[:4000]))


def parse(text: str, name: str) -> RoutingProblem:
    rows = rows_of(text)
    start = next(
        index for index, row in enumerate(rows) if row.words[0].upper().startswith("NUMBER")
    )
    data: list[Row] = []
    for row in rows[start + 1 :]:
        if is_number(row.words[0]) or (len(data) > 1 and any(map(is_number, row.words))):
            data.append(row._replace(section="CUSTOMER" if data else "VEHICLE"))
    if len(data) < 2:
        raise InputError(f"CUSTOMER, line {rows[-1].line}: the file ends before the depot's row")
    fleet, *places = data
    _, capacity = fleet.numbers("number of vehicles", "capacity")
    ids = require_distinct(places)
    _, x, y, demands, earliest, latest, service = np.array(
        [row.numbers(*_COLUMNS) for row in places]
    ).T
    return RoutingProblem(
        name=name,
        ids=ids,
        coordinates=np.column_stack([x, y]),
        demands=demands,
        service=service,
        earliest=earliest,
        latest=latest,
        fleet=VehicleType(count=fleet.whole(0, "the number of vehicles", 1), capacity=capacity),
    )
