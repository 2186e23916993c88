"""The formats of Li and Lim, and of Sartori and Buriol, for pickups and their deliveries.

Both list nodes as `id x y demand earliest latest service pickup delivery`, and node 0 is the
depot. Their plans rank by the number of vehicles first.
"""

import re
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.parsing import Row, is_number, rows_of
from tabukit.plugins.problems.routing.formats.ids import require_distinct
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.tools import Findings

_COLUMNS = ("id", "x", "y", "demand", "earliest", "latest", "service", "pickup", "delivery")
_DEMAND, _EARLIEST, _LATEST, _SERVICE, _PICKUP, _DELIVERY = range(3, 9)  # positions in a row
_MOST_NODES = 100_000
_MOST_IN_A_MATRIX = 10_001
_REMARKS = ("NAME", "LOCATION", "COMMENT", "DISTRIBUTION", "DEPOT", "TIME-WINDOW")
_KEYS = ("TYPE", "SIZE", "CAPACITY", "ROUTE-TIME")


def is_li_lim(text: str) -> bool:
    rows = rows_of(text[:4000].replace("\r", ""))[:3]
    numeric = all(is_number(word) for row in rows for word in row.words)
    shape = [len(row.words) for row in rows]
    return numeric and shape[:2] == [3, 9] and rows[1].words[0] == "0" and shape[2:] in ([], [9])


def read_li_lim(text: str, name: str) -> RoutingProblem:
    """Read a file of Li and Lim. The speed on its first line is ignored, as some files give 0."""
    head, *nodes = rows_of(text)
    _, capacity, _ = head.numbers("number of vehicles", "capacity", "speed")
    fleet = VehicleType(count=head.whole(0, "the number of vehicles", 1), capacity=capacity)
    return RoutingProblem(name=name, fleet=fleet, **_arguments(nodes))


def is_sartori(text: str) -> bool:
    head = text[:4000]
    return bool(re.search(r"(?im)^\s*SIZE\s*:", head) and re.search(r"(?im)^\s*NODES\s*$", head))


def read_sartori(text: str, name: str) -> RoutingProblem:
    """Read a file of Sartori and Buriol. Its x and y are latitude and longitude, and its matrix of
    minutes gives both distance and time."""
    rows = rows_of(text)
    headings = {
        row.words[0].upper(): index for index, row in enumerate(rows) if len(row.words) == 1
    }
    if headings.get("EDGES", -1) < headings["NODES"]:
        raise InputError(f"line {rows[-1].line}: the file ends without EDGES after its NODES")
    findings = Findings()
    keys = _header(rows[: headings["NODES"]], findings)
    nodes = rows[headings["NODES"] + 1 : headings["EDGES"]]
    size = keys["SIZE"].whole(0, "the value", 1)
    if size > _MOST_IN_A_MATRIX:
        raise keys["SIZE"].error(f"the limit is {_MOST_IN_A_MATRIX:,} nodes")
    if size != len(nodes):
        raise keys["SIZE"].error(f"there are {len(nodes)} rows of NODES, not {size}")
    arguments = _arguments(nodes)
    edges = rows[headings["EDGES"] + 1 : headings.get("EOF", len(rows))]
    if len(edges) != size:
        raise (edges or nodes)[-1].error(f"EDGES needs {size} rows, and has {len(edges)}")
    order = np.array(arguments["ids"])
    if order.max() >= size:
        raise nodes[int(order.argmax())].error(f"the id must be from 0 to {size - 1}")
    matrix = np.array([_matrix_row(row, size) for row in edges])[np.ix_(order, order)]
    if "ROUTE-TIME" in keys:
        arguments["latest"][0] = min(arguments["latest"][0], keys["ROUTE-TIME"].number(0, "it"))
    capacity = keys["CAPACITY"].number(0, "the value") if "CAPACITY" in keys else np.inf
    return RoutingProblem(
        name=name,
        distances=matrix,
        geographic=True,
        fleet=VehicleType(capacity=capacity),
        notes=findings.notes,
        **arguments | {"coordinates": arguments["coordinates"][:, ::-1]},
    )


def _header(rows: list[Row], findings: Findings) -> dict[str, Row]:
    keys = {}
    for row in rows:
        key, _, value = " ".join(row.words).partition(":")
        key = key.strip().upper()
        keys[key] = Row(row.line, value.split(), key[:40])
        if key not in (*_KEYS, *_REMARKS):
            what = f"the unknown key {key[:40]}"
            findings.unknown(f"line {row.line}", what, key, _KEYS, "did you mean NEAREST?", True)
    if "TYPE" in keys and [word.upper() for word in keys["TYPE"].words] != ["PDPTW"]:
        raise keys["TYPE"].error("only PDPTW is supported in this format")
    if "SIZE" not in keys:
        raise InputError("line 1: the header has no SIZE")
    return keys


def _matrix_row(row: Row, size: int) -> list[float]:
    if len(row.words) != size:
        raise row.error(f"a row of EDGES needs {size} values, not {len(row.words)}")
    return [row.number(index, "a travel time") for index in range(size)]


def _arguments(nodes: list[Row]) -> dict[str, Any]:
    """The arguments of `RoutingProblem` that the rows of nodes give."""
    from tabukit.constraints import Shipments

    if len(nodes) > _MOST_NODES:
        raise nodes[_MOST_NODES].error(f"the limit is {_MOST_NODES:,} nodes")
    ids = require_distinct(nodes)
    table = np.array([row.numbers(*_COLUMNS) for row in nodes])
    if ids[0] != 0:
        raise nodes[0].error("the first node must be the depot, 0")
    deliveries = _deliveries(dict(zip(ids[1:], nodes[1:])))
    return {
        "ids": ids,
        "coordinates": table[:, 1:3],
        "demands": np.abs(table[:, _DEMAND]),
        "earliest": table[:, _EARLIEST],
        "latest": table[:, _LATEST],
        "service": table[:, _SERVICE],
        "objective": "vehicles",
        "constraints": [Shipments(delivers_to=deliveries)],
    }


def _deliveries(rows: dict[int, Row]) -> dict[int, int]:
    """By pickup, its delivery. Each of the two must name the other."""
    deliveries = {}
    for id, row in rows.items():
        pickup = row.whole(_PICKUP, "the pickup")
        delivery = row.whole(_DELIVERY, "the delivery")
        if bool(pickup) == bool(delivery):
            raise row.error(f"node {id} must name either its pickup or its delivery")
        other = rows.get(pickup or delivery)
        if other is None or other.whole(_PICKUP if delivery else _DELIVERY, "its partner") != id:
            role = "delivery" if delivery else "pickup"
            raise row.error(f"node {pickup or delivery} is not listed as the {role} of node {id}")
        if not delivery:
            continue
        if not 0 <= row.number(_DEMAND, "the demand") == -other.number(_DEMAND, "the demand"):
            demand = row.words[_DEMAND]
            raise other.error(f"the demand must be the opposite of its pickup's, {demand}")
        if other.number(_LATEST, "latest") < row.number(_EARLIEST, "earliest"):
            raise other.error(f"the window closes before that of its pickup, node {id}, opens")
        deliveries[id] = delivery
    return deliveries
