"""The options that change a problem, which `solve`, `check`, `compare` and `tune` share."""

import argparse
import functools
import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath
from typing import Any

import tabukit
from tabukit.cli import abbreviations, terminal


def _cap(text: str) -> float | str:
    """Parse a limit on time. A percentage stays text, since only the problem can apply it."""
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} must be a number or a percentage") from None
    return text if text.endswith("%") else number


_COST = {"type": float, "metavar": "COST"}
_SWITCH = {"action": "store_true", "default": None}
_CAP = {"type": _cap, "metavar": "TIME"}
_OPTIONS: dict[str, dict[str, Any]] = {
    "format": {
        "metavar": "NAME",
        "help": "a reader by name, where the content cannot tell: jobshop or flowshop",
    },
    "rounding": {
        "choices": ("exact", "nearest", "dimacs", "up"),
        "help": "how Euclidean distances are rounded (default: as the format has it)",
    },
    "objective": {
        "choices": ("distance", "vehicles", "minimize", "maximize"),
        "help": "vehicles: the fewest vehicles first, then cost; the last two are for a QUBO",
    },
    "vehicles": {"type": int, "metavar": "N", "help": "the number of vehicles at each depot"},
    "capacity": {"type": float, "metavar": "Q", "help": "the capacity of each vehicle"},
    "early_cost": _COST | {"help": "allow service before a window, at this cost a unit of time"},
    "late_cost": _COST | {"help": "allow service after a window, at this cost a unit of time"},
    "max_early": _CAP | {"help": "the most that service may be early: 15, or 10%%"},
    "max_late": _CAP | {"help": "the most that service may be late"},
    "max_wait": _CAP | {"help": "the most that a vehicle may wait at a stop"},
    "skip_unservable": _SWITCH | {"help": "leave out whoever cannot be served, and say why"},
}
_FILES = ("fleet", "depots", "distances", "durations", "map", "traffic")
_FILES_BY_PROFILE = ("profile_distances", "profile_durations")
_BY_PROFILE = {"action": "append", "metavar": "PROFILE=FILE"}
_ROAD_OPTIONS: dict[str, dict[str, Any]] = {
    "map": {"metavar": "FILE", "help": "travel on the roads of an .osm.pbf extract"},
    "osrm": {"metavar": "URL", "help": "road travel from an OSRM server, which gets the positions"},
}
_TABLE_OPTIONS: dict[str, dict[str, Any]] = {
    "fleet": {"metavar": "FILE", "help": "a table of vehicles"},
    "depots": {"metavar": "FILE", "help": "a table of depots, if they are not among the stops"},
    "column": {
        "action": "append",
        "metavar": "HEADING=FIELD",
        "help": "what a column means, as in 'Gewicht=demand'; FIELD may be ignore; repeatable",
    },
    "time_unit": {
        "choices": ("s", "min", "h", "hhmm", "unix"),
        "help": "what plain numbers in columns of times are (default: min)",
    },
    "open_routes": _SWITCH | {"help": "routes end at their last stop"},
    "speed": {
        "type": float,
        "metavar": "KM/H",
        "help": "the speed where no durations are given (default: 30)",
    },
    "distances": {"metavar": "FILE", "help": "a matrix in km, or a saved OSRM table response"},
    "durations": {"metavar": "FILE", "help": "a matrix in minutes, or a saved OSRM table response"},
    "profile_distances": _BY_PROFILE | {"help": "--distances for one profile; repeatable"},
    "profile_durations": _BY_PROFILE | {"help": "--durations for one profile; repeatable"},
    "traffic": {"metavar": "FILE", "help": "a table of speeds by hour"},
    "days": {
        "type": int,
        "metavar": "N",
        "help": "the days to plan (default: to the last one named)",
    },
    "sheet": {"metavar": "NAME", "help": "the workbook's sheet of stops, if it has several"},
    "decimal": {"choices": ("point", "comma"), "help": "the decimal mark, if 1,250 is ambiguous"},
    "encoding": {"metavar": "NAME", "help": "the encoding of non-Unicode text (default: cp1252)"},
}


def _reserved_names() -> set[str]:
    """The names that commands have for their own options and arguments."""
    others = ("file", "plan", "run", "tiles", "attribution")
    return {*_OPTIONS, *_TABLE_OPTIONS, *_ROAD_OPTIONS, *abbreviations.released_names(), *others}


@functools.cache
def _constraint_options() -> dict[str, dict[str, Any]]:
    """The options of the installed constraints, except any whose name a command has."""
    taken = _reserved_names()
    return {
        name: (_SWITCH if name in constraint.switches() else {"metavar": "VALUE"})
        | {"help": meaning.replace("%", "%%")}
        for constraint in tabukit.Registry.discover().items("constraint")
        for name, meaning in constraint.options().items()
        if name not in taken
    }


def add(parser: argparse.ArgumentParser) -> None:
    """Add the problem's options to a command's parser."""
    groups = {
        "the problem": _OPTIONS,
        "constraints": _constraint_options(),
        "spreadsheets": _TABLE_OPTIONS,
    }
    for title, options in (groups | {"roads": _ROAD_OPTIONS}).items():
        group = parser.add_argument_group(title)
        for name, settings in options.items():
            group.add_argument(_flag(name), **settings)
            if title == "constraints" and "action" in settings:
                _add_opposite(group, name)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _add_opposite(group: Any, switch: str) -> None:
    """Add `--no-X` for the switch `--X`, which a file, a plan or a default may have turned on."""
    name = switch.removeprefix("no_") if switch.startswith("no_") else f"no_{switch}"
    if name not in {*_reserved_names(), *_constraint_options()}:
        meaning = f"the opposite of {_flag(switch)}"
        group.add_argument(
            _flag(name), dest=switch, action="store_false", default=None, help=meaning
        )


def given(options: argparse.Namespace) -> dict[str, Any]:
    """The problem's options that the user gave, by name."""
    names = (*_OPTIONS, *_constraint_options(), *_TABLE_OPTIONS, *_ROAD_OPTIONS)
    values = {name: getattr(options, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _as_assignments(columns: Any) -> list[Any]:
    """What a result records of an option such as `column`, in the command line's form."""
    if isinstance(columns, dict):
        return [f"{heading}={field}" for heading, field in columns.items()]
    return columns if isinstance(columns, list) else [columns]


def inputs(options: argparse.Namespace) -> list[str]:
    """The files that the problem is read from."""
    texts = (text for name in _FILES_BY_PROFILE for text in getattr(options, name) or ())
    files = (*(getattr(options, name) for name in _FILES), *(t.partition("=")[2] for t in texts))
    return [options.file, *filter(None, files)]


def _located(path: str, options: argparse.Namespace) -> str:
    """Find a file that a plan records: where it says, or else beside the problem's file.

    The plan may have been made from another folder, or on another machine.
    """
    beside = Path(options.file).parent / PureWindowsPath(path).name
    return str(beside) if not os.path.exists(path) and os.path.exists(beside) else path


def _settle_roads(recorded: dict[str, Any], options: argparse.Namespace) -> None:
    """Replace the recorded source of roads if the user gave one.

    A server that only a file names is never contacted, since the file may be someone else's.
    """
    if options.map is not None or options.osrm is not None:
        for name in _ROAD_OPTIONS:
            recorded.pop(name, None)
    elif recorded.get("osrm") is not None:
        from tabukit.roads import Server

        recorded["osrm"] = Server(recorded["osrm"], offline=True)


def read(
    options: argparse.Namespace,
    registry: tabukit.Registry | None = None,
    recorded: dict[str, Any] | None = None,
) -> tabukit.Problem:
    """Read the problem, and show what its reader noted. Given options override recorded ones."""
    settings = dict(recorded or {})
    for name in _FILES:
        if isinstance(path := settings.get(name), str):
            settings[name] = _located(path, options)
    for name in settings.keys() & _FILES_BY_PROFILE:
        pairs = (str(text).partition("=") for text in _as_assignments(settings[name]))
        settings[name] = [f"{profile}={_located(path, options)}" for profile, _, path in pairs]
    _settle_roads(settings, options)
    earlier = settings.get("column")
    settings |= given(options)
    if earlier and options.column:  # of two choices for one heading, the later counts
        settings["column"] = [*_as_assignments(earlier), *options.column]
    problem = tabukit.read(options.file, registry=registry, **settings)
    show_notes(problem.notes)
    return problem


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        terminal.say(note if note.startswith("warning: ") else f"note: {note}")
