"""The travel between a request's locations: from its own matrices, or else from roads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tabukit import FloatMatrix, InputError
from tabukit.plugins.vroom.json_fields import LONGEST, Entry, is_list, is_whole, shown
from tabukit.plugins.vroom.request import PER_HOUR, Location, Request
from tabukit.roads import Roads
from tabukit.tools import Findings, listed

Tables = dict[str, FloatMatrix]  # by kind: durations in seconds, distances in meters, and costs

_KINDS = ("durations", "distances", "costs")
_ROADS = "or give roads with --map FILE.osm.pbf or --osrm URL"


def given_matrices(root: Entry, request: Request) -> dict[str, Tables]:
    """The request's own matrices, by profile, for the profiles that some vehicle uses."""
    used = {vehicle.profile for vehicle in request.vehicles}
    given: dict[str, Tables] = {}
    if "matrix" in root and "matrices" in root:
        root.error("matrix is the old form of matrices, so give only one of them")
    elif "matrix" in root and "car" in used:
        given["car"] = {"durations": _matrix(root, "matrix")}
    matrices = root.child("matrices")
    for name in sorted(used):
        entry = matrices.child(name)
        entry.allow(_KINDS)
        if tables := {kind: _matrix(entry, kind) for kind in _KINDS if kind in entry}:
            given[name] = tables
        if "distances" in tables and "durations" not in tables:
            entry.error("distances need durations beside them")
    root.findings.raise_errors()
    if given:
        _check_indices(request, given, root.findings)
    return given


def _matrix(entry: Entry, key: str) -> FloatMatrix:
    rows = entry.fields[key]
    if not is_list(rows) or not len(rows):
        entry.error(f"{key} must be a list of rows, not {shown(rows)}")
        return np.zeros((0, 0))
    for index, row in enumerate(rows):
        if not is_list(row) or len(row) != len(rows):
            found = f"has {len(row):,} entries" if is_list(row) else f"is {shown(row)}"
            entry.error(f"{key} must be square, with {len(rows):,} rows, and row {index} {found}")
            return np.zeros((0, 0))
    table = np.zeros((len(rows), len(rows)))
    for index, row in enumerate(rows):
        if not _is_plain(row) and not all(is_whole(cell, LONGEST) for cell in row):
            column = next(i for i, cell in enumerate(row) if not is_whole(cell, LONGEST))
            wanted = f"a whole number from 0 to {LONGEST:,}"
            entry.error(f"{key}[{index}][{column}] must be {wanted}, not {shown(row[column])}")
            break
        table[index] = row
    return table


def _is_plain(row: Any) -> bool:
    """Whether a row is certainly valid. It is a quick test, which a few valid rows fail."""
    if not isinstance(row, np.ndarray):
        if not set(map(type, row)) <= {int, float}:
            return False
        row = np.array(row)
    is_numeric = row.ndim == 1 and row.dtype.kind in "iuf"
    return is_numeric and bool(((row >= 0) & (row <= LONGEST) & (row == np.floor(row))).all())


def _check_indices(request: Request, given: dict[str, Tables], findings: Findings) -> None:
    """Refuse a missing or too large index, and a `per_hour` beside a matrix of costs."""
    size, name, kind = min(
        (len(table), name, kind) for name, tables in given.items() for kind, table in tables.items()
    )
    for whose, field, location in request.locations():
        if location.row is None:
            message = f"{field}_index is missing, and the request's matrices need it"
            findings.error("", None, whose, message)
        elif location.row >= size:
            where = f"the {kind} of the profile {shown(name)} have {size:,} rows"
            findings.error("", None, whose, f"{field}_index is {location.row}, and {where}")
    for vehicle in request.vehicles:
        if "costs" in given.get(vehicle.profile, ()) and vehicle.per_hour != PER_HOUR:
            message = "per_hour cannot be combined with the matrix of costs of its profile"
            findings.error("", None, vehicle.name, message)
    findings.raise_errors()


def travel(
    request: Request,
    given: dict[str, Tables],
    sites: Sequence[Location],
    names: Sequence[str],
    roads: Roads | None,
    findings: Findings,
) -> dict[str, Tables]:
    """By profile, the matrices between the `sites`. Roads supply what is needed and not given."""
    profiles: dict[str, Tables] = {}
    for name in dict.fromkeys(vehicle.profile for vehicle in request.vehicles):
        rows: Any = [site.row for site in sites]
        tables = given.get(name, {})
        profiles[name] = {kind: table[np.ix_(rows, rows)] for kind, table in tables.items()}
    needs = {
        name: why
        for name, tables in profiles.items()
        if (why := _missing_matrix(request, name, tables))
    }
    if roads is None:
        for why in needs.values():
            raise InputError(f"{why}. Give it in matrices, {_ROADS}")
        if request.wants_geometry:
            raise InputError(f"options: g asks for streets. Leave it out, {_ROADS}")
        return profiles
    if len(needs) > 1:
        raise InputError(
            f"the profiles {listed([*map(shown, needs)])} all lack matrices, and roads are for one "
            "way to travel. Give matrices for the others"
        )
    for whose, field, location in request.locations():
        if location.point is None:
            findings.error("", None, whose, f"{field} is missing, and roads need it")
    findings.raise_errors()
    for name in needs:
        table = roads.checked_table(np.array([site.point for site in sites]), names, findings)
        found = {"durations": table.durations, "distances": table.distances}
        profiles[name] = {kind: np.floor(trips + 0.5) for kind, trips in found.items()} | profiles[
            name
        ]
        if name != "car":
            findings.note("", f"the profile {shown(name)} travels as {roads.name} has it")
    if not needs:
        findings.note("", f"travel is that of the matrices; {roads.name} only gives the streets")
    return profiles


def _missing_matrix(request: Request, profile: str, tables: Tables) -> str:
    """Why a profile's matrices are not enough; empty if they are."""
    lacks = f"the profile {shown(profile)} has no matrix of"
    if "durations" not in tables:
        return f"{lacks} durations"
    if "distances" in tables:
        return ""
    for vehicle in request.vehicles:
        if vehicle.profile != profile:
            continue
        if vehicle.max_distance is not None:
            return f"{vehicle.name} has a max_distance, and {lacks} distances"
        if vehicle.per_km and "costs" not in tables:
            return f"{vehicle.name} has a cost per_km, and {lacks} distances"
    return ""
