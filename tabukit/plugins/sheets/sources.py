"""Where each table of a problem comes from: a sheet of its workbook, another file, or an object.

A table's role says what it is for: "stops", "depots", "fleet", "traffic", "distances", "durations",
or a profile's matrix such as "durations:bike".
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from tabukit import InputError
from tabukit.plugins.sheets.columns.headings import Vocabulary, folded, heading
from tabukit.plugins.sheets.files import csv_text, data_frames, workbook
from tabukit.plugins.sheets.files.grid import Grid, quoted
from tabukit.plugins.sheets.problem.travel import profiles
from tabukit.tools import Findings, listed, read_text

_SHEETS = {
    "stops": ("stops", "customers", "orders", "locations", "deliveries"),
    "depots": ("depots", "depot", "warehouses"),
    "fleet": ("fleet", "vehicles", "vehicle", "vehicletypes", "vans", "trucks"),
    "distances": ("distances", "distance", "distancematrix"),
    "durations": ("durations", "duration", "durationmatrix", "traveltimes"),
}
_TRAFFIC_SHEETS = ("traffic", "speeds", "speed", "speedsbyhour", "speedbyhour", "rushhour")
_MAX_WORKBOOK_SIZE = 500 * 10**6  # bytes
Vocabularies = Mapping[str, Vocabulary]  # by the role of a table


class Source(NamedTuple):
    """One table, before it is read."""

    content: Any  # a grid, the text of a JSON file, or an object that is no table
    where: str  # the sheet or the file, for messages


@contextmanager
def reporting(findings: Findings, where: str) -> Iterator[None]:
    """Add an error that ends the reading of one table to the `findings`, and carry on."""
    try:
        yield
    except ValueError as error:
        findings.error(where, None, "", str(error))


def sort_sheets(
    sheets: list[Grid], sheet: Any, vocabularies: Vocabularies, findings: Findings
) -> dict[str, Source]:
    """The sheets by role. A sheet's name decides its role, or else its header does.

    A hidden sheet has no role, unless it is the `sheet` that the user asked for.
    """
    sheets = [grid for grid in sheets if grid.head]
    chosen = [grid for grid in sheets if sheet is not None and folded(grid.name) == folded(sheet)]
    grids = [grid for grid in sheets if not grid.hidden or grid in chosen]
    hidden = listed([quoted(grid.name) for grid in sheets if grid not in grids])
    if not grids:
        but = f", but for hidden sheets: {hidden}; choose one with --sheet" if hidden else ""
        raise InputError(f"the workbook is empty{but}")
    names = listed([quoted(grid.name) for grid in grids]) + (
        f", and hidden: {hidden}" if hidden else ""
    )
    # Of `Durations (bike)` and `Durations`, the latter is the problem's own.
    by_name = sorted(grids, key=lambda grid: bool(profiles.role_of_sheet(grid.name)))
    roles = {role: grid for grid in reversed(by_name) if (role := _role(grid))}
    if "depots" in roles and (
        len(grids) == 1 or not _has_positions(roles["depots"], vocabularies, "depots")
    ):
        del roles["depots"]
    if sheet is not None:
        if not chosen:
            raise InputError(f"there is no sheet {quoted(sheet)}. The sheets are {names}.")
        roles = {role: g for role, g in roles.items() if g is not chosen[0]} | {"stops": chosen[0]}
    for role in ("stops", "fleet"):
        free = [grid for grid in grids if grid not in roles.values()]
        if role not in roles and free and (grid := _by_header(free, role, vocabularies)):
            roles[role] = grid
    if "stops" not in roles:
        raise InputError(f"no sheet holds stops. The sheets are {names}.")
    taken = [roles.get(role) for role in ("stops", "fleet", "depots")]
    for grid in (grid for grid in grids if grid not in taken):
        if role := _further_role(grid):
            roles.setdefault(role, grid)
    if ignored := [quoted(grid.name) for grid in grids if grid not in roles.values()]:
        remedy = (
            "only those called Stops, Depots, Fleet, Distances, Durations and Traffic are sure to "
            "be read"
        )
        findings.note("", f"ignored sheets: {listed(ignored)}", remedy)
    if hidden:
        remedy = "unhide one to use it, or give the workbook to --fleet, --depots or --distances"
        findings.note("", f"hidden sheets are ignored: {hidden}", remedy)
    return {
        role: Source(grid, f"sheet {quoted(grid.name)}" if len(grids) > 1 else "")
        for role, grid in roles.items()
    }


def _by_header(grids: list[Grid], role: str, vocabularies: Vocabularies) -> Grid | None:
    """The one grid whose header fits the role "stops" or "fleet"; None if no header does."""
    if role == "fleet":
        fitting = [grid for grid in grids if _has_vehicles(grid, vocabularies)]
    else:
        fitting = [grid for grid in grids if _has_positions(grid, vocabularies, guesses=False)]
        fitting = fitting or [grid for grid in grids if _has_positions(grid, vocabularies)]
        fitting = fitting or [max(grids, key=vocabularies["stops"].score)]
    if len(fitting) > 1:
        remedy = "choose one with --sheet" if role == "stops" else "call one of them Fleet"
        both = listed([quoted(grid.name) for grid in fitting])
        raise InputError(f"several sheets could hold the {role}: {both}; {remedy}")
    return fitting[0] if fitting else None


def _role(grid: Grid) -> str | None:
    return next((role for role, names in _SHEETS.items() if heading(grid.name).key in names), None)


def _further_role(grid: Grid) -> str | None:
    """The role of traffic or of a profile's matrix, if the sheet's name gives it one."""
    if heading(grid.name).key in _TRAFFIC_SHEETS:
        return "traffic"
    return profiles.role_of_sheet(grid.name)


def _has_positions(
    grid: Grid, vocabularies: Vocabularies, role: str = "stops", guesses: bool = True
) -> bool:
    return bool(vocabularies[role].found_in(grid, guesses) & {"lat", "lon", "x", "y"})


def _has_vehicles(grid: Grid, vocabularies: Vocabularies) -> bool:
    fleet_fields = {"capacity", "max_duration", "fixed_cost", "distance_cost"}
    found = vocabularies["fleet"].found_in(grid)
    has_positions = _has_positions(grid, vocabularies, guesses=False)
    return len(found) > 1 and bool(found & fleet_fields) and not has_positions


def load(
    given: Any, role: str, encoding: str | None, vocabularies: Vocabularies, findings: Findings
) -> Source:
    """The table that an option has `given` for a `role`. Errors begin with the file's name."""
    name = role.replace(":", " ")
    if role == "depots" and isinstance(given, list | tuple) and not data_frames.recognizes(given):
        given = {"id": given}
    if not isinstance(given, str | os.PathLike):
        return Source(
            data_frames.grid_of(given) if data_frames.recognizes(given) else given, f"the {name}"
        )
    path = Path(given)
    if not _is_workbook(path):
        text = read_text(path, encoding)
        if role in vocabularies:
            return Source(csv_text.grid_of(text, vocabularies[role].score), str(path))
        return Source(text if text.lstrip().startswith("{") else csv_text.grid_of(text), str(path))
    try:
        sheets = [grid for grid in workbook.grids_of(path.read_bytes(), hidden=True) if grid.head]
        grids = [grid for grid in sheets if not grid.hidden]
        fitting = [grid for grid in grids if role in (_role(grid), _further_role(grid))]
        fitting = fitting or [grid for grid in sheets if role in (_role(grid), _further_role(grid))]
        if role == "fleet":
            fitting = fitting or [grid for grid in grids if _has_vehicles(grid, vocabularies)]
        if len(fitting := fitting or grids) != 1:
            raise InputError(f"there must be one sheet, or one called {name.title()}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if any(grid.hidden for grid in sheets):
        hidden = listed([quoted(grid.name) for grid in sheets if grid.hidden])
        done = f"{option_of(role)} reads the sheet {quoted(fitting[0].name)} alone"
        findings.note(str(path), f"{done}; hidden are: {hidden}")
    return Source(fitting[0], str(path))


def option_of(role: str) -> str:
    """The command line's option for a role."""
    return f"--profile-{kind}" if (kind := profiles.kind_of(role)) else f"--{role}"


def _is_workbook(path: Path) -> bool:
    """False also for a file that is unreadable or too large, which `read_text` then refuses."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as stream:
        return path.stat().st_size <= _MAX_WORKBOOK_SIZE and stream.read(4) in workbook.SIGNATURES
