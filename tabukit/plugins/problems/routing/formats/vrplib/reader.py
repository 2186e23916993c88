"""VRPLIB and TSPLIB files, with the sections that PyVRP adds for depots, fleets and prizes."""

import math
import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.formats.vrplib import edge_weights
from tabukit.plugins.problems.routing.formats.vrplib.constraint_sections import ConstraintSections
from tabukit.plugins.problems.routing.formats.vrplib.keywords import Keywords
from tabukit.plugins.problems.routing.formats.vrplib.sections import Sections
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.tools import Findings, ranges, suggest

_ROUNDINGS = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "exact"}
_PLACE_SECTIONS = {"DEMAND": "demands", "SERVICE_TIME": "service", "PRIZE": "prizes"}
_VEHICLE_SECTIONS = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "depot",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
}
KEYWORDS = Keywords().extended(
    keys=(
        *("NAME", "COMMENT", "TYPE", "DIMENSION", "DEPOT", "SERVICE_TIME", "DISPLAY_DATA_TYPE"),
        *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"),
        *("VEHICLES", "CAPACITY", "DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_FIXED_COST"),
        "VEHICLES_UNIT_DISTANCE_COST",
    ),
    sections=(
        *(*_PLACE_SECTIONS, *_VEHICLE_SECTIONS),
        *("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "TIME_WINDOW", "DEPOT"),
    ),
)


def recognizes(text: str) -> bool:
    return bool(
        re.search(r"(?im)^[ \t]*(dimension[ \t]*(:|\d|$)|node_coord_section)", text[:20000])
    )


def parse(text: str, name: str, constraints: Sequence[type[Any]] = ()) -> RoutingProblem:
    """The problem in a file. `constraints` are the installed classes, which may claim sections."""
    file, findings = Sections(text), Findings()
    for_constraints = ConstraintSections(file, constraints)
    for_constraints.keywords(KEYWORDS).screen(file, findings)
    if "DIMENSION" not in file.keys:
        raise InputError("line 1: the header has no DIMENSION")
    size = file.keys["DIMENSION"].whole(0, "the value", 1)
    arguments = _geometry(file, size)
    arguments["service"] = file.number("SERVICE_TIME", 0.0)
    for_constraints.read()
    arguments |= for_constraints.arguments
    if "CAPACITY" in file.keys and "demands" not in arguments:
        file.require("DEMAND_SECTION")
    for section, argument in _PLACE_SECTIONS.items():
        if (values := file.column(f"{section}_SECTION", "DIMENSION", "value")) is not None:
            arguments[argument] = values
    if "TIME_WINDOW_SECTION" in file.rows or (
        file.word("TYPE").endswith("TW") and "latest" not in arguments
    ):
        windows = file.table("TIME_WINDOW_SECTION", "DIMENSION", "earliest", "latest")
        arguments |= {"earliest": windows[:, 0], "latest": windows[:, 1]}
    if "prizes" in arguments:  # a customer without a prize is required
        arguments["prizes"] = np.where(arguments["prizes"] == 0, math.inf, arguments["prizes"])
    depots = _depots(file, size)
    fleet, first_vehicles = _fleet(file, depots, list(for_constraints.by_vehicle.values()))
    for constraint in for_constraints.constraints(first_vehicles):
        constraint.add_to(arguments)
    _note_what_has_no_effect(file, depots, fleet, findings)
    return RoutingProblem(
        name=name,
        ids=range(1, size + 1),
        depots=depots,
        fleet=fleet,
        notes=findings.notes,
        **arguments,
    )


def _note_what_has_no_effect(
    file: Sections, depots: list[int], fleet: list[VehicleType], findings: Findings
) -> None:
    if file.stray:
        message = f"ignored lines, which belong to no key or section: {ranges(file.stray)}"
        findings.note("", message)
    if "EDGE_WEIGHT_SECTION" in file.rows and (metric := _edge_weight_type(file)) != "EXPLICIT":
        message = f"the EDGE_WEIGHT_SECTION is ignored, since the EDGE_WEIGHT_TYPE is {metric}"
        findings.warn("", message, "make that EXPLICIT to use it")
    if "DEMAND_SECTION" in file.rows and all(one.capacity == math.inf for one in fleet):
        findings.note("", "the file has no CAPACITY to limit the demands", "see --capacity")
    if len(depots) > 1 and "VEHICLES" in file.keys and "VEHICLES_DEPOT_SECTION" not in file.rows:
        message = "all vehicles stand at the first depot"
        if fleet[0].depot is None:
            message = "each depot has the stated number of VEHICLES"
        findings.note("", message, "a VEHICLES_DEPOT_SECTION says where each stands")


def _edge_weight_type(file: Sections) -> str:
    listed = "EDGE_WEIGHT_SECTION" in file.rows
    return file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if listed else "EUC_2D")


def _geometry(file: Sections, size: int) -> dict[str, Any]:
    """The arguments of `RoutingProblem` that give the coordinates and the distances."""
    metric = _edge_weight_type(file)
    in_space = metric.endswith("_3D") or file.word("NODE_COORD_TYPE") == "THREED_COORDS"
    axes = ("x", "y", "z") if in_space else ("x", "y")
    if metric == "EXPLICIT":
        arguments = {"distances": edge_weights.listed(file, size)}
        for section, names in (("DISPLAY_DATA_SECTION", axes[:2]), ("NODE_COORD_SECTION", axes)):
            if section in file.rows:
                arguments["coordinates"] = file.table(section, "DIMENSION", *names)[:, :2]
        return arguments
    if metric not in (*_ROUNDINGS, *edge_weights.RULES):
        hint = suggest("", {*_ROUNDINGS, *edge_weights.RULES, "EXPLICIT"})
        raise file.keys["EDGE_WEIGHT_TYPE"].error(f"{metric[:40]!r} is not supported. {hint}")
    axes = axes if metric.endswith("_3D") else axes[:2]
    points = file.table("NODE_COORD_SECTION", "DIMENSION", *axes)
    if metric in _ROUNDINGS:
        return {"coordinates": points, "rounding": _ROUNDINGS[metric]}
    return {"coordinates": points[:, :2], "distances": edge_weights.computed(file, points)}


def _depots(file: Sections, size: int) -> list[int]:
    depots = []
    stated = [file.keys["DEPOT"]] if file.has_number("DEPOT") else []
    for row in file.rows.get("DEPOT_SECTION", stated):
        for index in range(len(row.words)):
            if row.number(index, "a depot") != -1:
                depots.append(row.whole(index, "a depot", 1))
                if depots[-1] > size:
                    raise row.error(f"a depot must be from 1 to {size}, not {depots[-1]}")
    return list(dict.fromkeys(depots)) or [1]


def _fleet(
    file: Sections, depots: list[int], further: list[list[Any]]
) -> tuple[list[VehicleType], list[int]]:
    """A type for each run of equal vehicles, and the position in the file of each type's first.

    Vehicles are equal only if they also agree in the `further` columns, which constraints read.
    """
    problem_type = file.word("TYPE")
    count = 1 if re.fullmatch("[AS]?TSP(TW)?", problem_type) else None
    if "VEHICLES" in file.keys:
        count = file.keys["VEHICLES"].whole(0, "the value", 1)
    durations = (file.number(key, 0) or math.inf for key in ("DISTANCE", "VEHICLES_MAX_DURATION"))
    common = VehicleType(
        count=count,
        capacity=file.number("CAPACITY", math.inf),
        max_duration=min(durations),
        returns=not re.match("[A-Z]*O[A-Z]*VRP", problem_type),  # O is for open routes
        fixed_cost=file.number("VEHICLES_FIXED_COST", 0.0),
        distance_cost=file.number("VEHICLES_UNIT_DISTANCE_COST", 1.0),
    )
    own = {
        field: values.tolist()
        for section, field in _VEHICLE_SECTIONS.items()
        if (values := file.column(f"{section}_SECTION", "VEHICLES", field)) is not None
    }
    if not own and not further:
        return [common], [0]
    for row in file.rows.get("VEHICLES_DEPOT_SECTION", []):
        if row.whole(1, "the depot", 1) not in depots:
            raise row.error(f"{row.words[1]} is not in the DEPOT_SECTION")
    fleet: list[VehicleType] = []
    first_vehicles = [0]
    for traits, alike in groupby(zip(*own.values(), *further)):
        fields = dict(zip(own, traits))
        fields["depot"] = int(fields.get("depot", depots[0]))
        fleet.append(attrs.evolve(common, count=len(list(alike)), **fields))
        first_vehicles.append(first_vehicles[-1] + (fleet[-1].count or 0))
    return fleet, first_vehicles[:-1]
