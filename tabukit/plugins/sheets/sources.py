"""Where the tables of one problem come from: its own sheets, other files, or objects."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from tabukit import InputError
from tabukit.plugins.sheets import delimited, frames, profiles, workbook
from tabukit.plugins.sheets.grid import Grid, quoted
from tabukit.plugins.sheets.headings import Vocabulary, heading, plain
from tabukit.tools import Findings, listed, read_text

_SHEETS = {
    "stops": ("stops", "customers", "orders", "locations", "deliveries"),
    "depots": ("depots", "depot", "warehouses"),
    "fleet": ("fleet", "vehicles", "vehicle", "vehicletypes", "vans", "trucks"),
    "distances": ("distances", "distance", "distancematrix"),
    "durations": ("durations", "duration", "durationmatrix", "traveltimes"),
}
_OF_TRAFFIC = ("traffic", "speeds", "speed", "speedsbyhour", "speedbyhour", "rushhour")
_MOST_WORKBOOK = 500 * 10**6
Vocabularies = Mapping[str, Vocabulary]  # by the role of a table


class Source(NamedTuple):
    content: Any  # a grid, the text of a JSON file, or an object that is no table
    where: str  # for messages


@contextmanager
def reporting(findings: Findings, where: str) -> Iterator[None]:
    """An error that ends the reading of one table joins those of the others."""
    try:
        yield
    except ValueError as error:
        findings.error(where, None, "", str(error))


def sort_sheets(
    sheets: list[Grid], sheet: Any, vocabularies: Vocabularies, findings: Findings
) -> dict[str, Source]:
    """The role of each sheet, by its name or else by its header.

    A hidden sheet has none, unless it is the `sheet` that is asked for.
    """
    sheets = [grid for grid in sheets if grid.head]
    chosen = [grid for grid in sheets if sheet is not None and plain(grid.name) == plain(sheet)]
    grids = [grid for grid in sheets if not grid.hidden or grid in chosen]
    hidden = listed([quoted(grid.name) for grid in sheets if grid not in grids])
    if not grids:
        but = f", but for hidden sheets: {hidden}; choose one with --sheet" * bool(hidden)
        raise InputError(f"the workbook is empty{but}")
    names = listed([quoted(grid.name) for grid in grids]) + f", and hidden: {hidden}" * bool(hidden)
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
        role: Source(grid, f"sheet {quoted(grid.name)}" * (len(grids) > 1))
        for role, grid in roles.items()
    }


def _by_header(grids: list[Grid], role: str, vocabularies: Vocabularies) -> Grid | None:
    if role == "fleet":
        fitting = [grid for grid in grids if _has_vehicles(grid, vocabularies)]
    else:
        fitting = [grid for grid in grids if _has_positions(grid, vocabularies, guesses=False)]
        fitting = fitting or [grid for grid in grids if _has_positions(grid, vocabularies)]
        fitting = fitting or [max(grids, key=vocabularies["stops"].merit)]
    if len(fitting) > 1:
        remedy = "choose one with --sheet" if role == "stops" else "call one of them Fleet"
        both = listed([quoted(grid.name) for grid in fitting])
        raise InputError(f"several sheets could hold the {role}: {both}; {remedy}")
    return fitting[0] if fitting else None


def _role(grid: Grid) -> str | None:
    return next((role for role, names in _SHEETS.items() if heading(grid.name).key in names), None)


def _further_role(grid: Grid) -> str | None:
    """The role that its name gives a sheet, unless that holds the stops or the fleet."""
    if heading(grid.name).key in _OF_TRAFFIC:
        return "traffic"
    return profiles.role_of_sheet(grid.name)


def _has_positions(
    grid: Grid, vocabularies: Vocabularies, role: str = "stops", guesses: bool = True
) -> bool:
    return bool(vocabularies[role].found_in(grid, guesses) & {"lat", "lon", "x", "y"})


def _has_vehicles(grid: Grid, vocabularies: Vocabularies) -> bool:
    telling = {"capacity", "max_duration", "fixed_cost", "distance_cost"}
    found = vocabularies["fleet"].found_in(grid)
    has_positions = _has_positions(grid, vocabularies, guesses=False)
    return len(found) > 1 and bool(found & telling) and not has_positions


def load(
    given: Any, role: str, encoding: str | None, vocabularies: Vocabularies, findings: Findings
) -> Source:
    """What an option names. Errors begin with the file's name."""
    name = role.replace(":", " ")
    if role == "depots" and isinstance(given, list | tuple) and not frames.recognizes(given):
        given = {"id": given}
    if not isinstance(given, str | os.PathLike):
        return Source(frames.grid_of(given) if frames.recognizes(given) else given, f"the {name}")
    path = Path(given)
    if not _is_workbook(path):
        text = read_text(path, encoding)
        if role in vocabularies:
            return Source(delimited.grid_of(text, vocabularies[role].merit), str(path))
        return Source(text if text.lstrip().startswith("{") else delimited.grid_of(text), str(path))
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
    return f"--profile-{kind}" if (kind := profiles.kind_of(role)) else f"--{role}"


def _is_workbook(path: Path) -> bool:
    """What cannot be opened, or is too large, is left for `read_text` to refuse."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as stream:
        return path.stat().st_size <= _MOST_WORKBOOK and stream.read(4) in workbook.MARKS
