"""The matrices of each profile that the fleet names, such as a bike's."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from tabukit import InputError
from tabukit.plugins.sheets.columns.headings import heading, spelling
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import quoted
from tabukit.routing import Profile
from tabukit.tools import Findings, listed

Tables = dict[str, Any]  # matrices, by kind
_KINDS = {
    "distances": re.compile(r"(?i)distance(?:s|[ _]?matrix)?"),
    "durations": re.compile(r"(?i)duration(?:s|[ _]?matrix)?|travel[ _]?times"),
}


def role(kind: str, profile: str) -> str:
    """The key of a profile's matrix among the sources, such as "durations:bike"."""
    return f"{kind}:{spelling(profile)}"


def kind_of(role: str) -> str:
    """The kind of matrix if the `role` is that of a profile's matrix; else an empty text."""
    return role.partition(":")[0] if ":" in role else ""


def role_of_sheet(name: str) -> str | None:
    """The role of a sheet called `Durations bike`, `Bike durations (min)` or the like."""
    for kind, pattern in _KINDS.items():
        if pattern.search(name):
            words = re.findall(r"[^\W_]+", pattern.sub(" ", name, 1))
            if words and not (last := heading(f"({words[-1]})")).words and last.unit:
                words = words[: -2 if words[-2:-1] == ["in"] else -1]
            return role(kind, "".join(words)) if words else None
    return None


def given(kind: str, option: Any) -> Iterator[tuple[str, Any]]:
    """The role and the value of each matrix in a dict by profile, or in texts `NAME=FILE`."""
    if isinstance(option, Mapping):
        yield from ((role(kind, str(name)), value) for name, value in option.items())
        return
    for text in option if isinstance(option, list | tuple) else [option] * (option is not None):
        name, _, path = str(text).partition("=")
        if not isinstance(text, str | os.PathLike) or not name.strip() or not path:
            raise InputError(f"--profile-{kind} {quoted(text)} must have the form PROFILE=FILE")
        yield role(kind, name), path


def read(
    fleet: Table | None,
    vehicles: list[dict[str, Any]],
    sources: Mapping[str, Any],
    reader: Callable[[Mapping[str, Any]], Tables],
    findings: Findings,
) -> dict[str, Tables]:
    """The matrices of each profile of the vehicles. `reader` reads sources, by their kind."""
    found = {}
    used = [sources[kind].content for kind in _KINDS if kind in sources]
    for name in _profile_names(fleet, vehicles, sources):
        profile_sources = {
            kind: sources[role(kind, name)] for kind in _KINDS if role(kind, name) in sources
        }
        found[name] = reader(profile_sources)
        used += [source.content for source in profile_sources.values()]
    for key, (content, where) in sources.items():
        if kind_of(key) and not any(content is other for other in used):
            name = quoted(key.partition(":")[2])
            findings.note(where, f"ignored, since no vehicle has the profile {name}")
    return found


def default_matrices(
    by_profile: Mapping[str, Tables], vehicles: list[dict[str, Any]], findings: Findings
) -> Tables:
    """The matrices of the first profile, for a problem with neither positions nor matrices.

    Every vehicle must then have a profile that gives all its travel.
    """
    if not all(vehicle.get("profile") for vehicle in vehicles):
        message = "the stops have no positions, so a vehicle without a profile needs --distances"
        findings.error("", None, "", message)
    elif len({"distances" in tables for tables in by_profile.values()}) > 1:
        findings.error(
            "", None, "", "some profiles have distances and others none; give --distances"
        )
    return {} if findings.errors else dict(next(iter(by_profile.values())))


def need_speed(by_profile: Mapping[str, Tables]) -> list[str]:
    """The profiles that have distances alone."""
    return [name for name, tables in by_profile.items() if "durations" not in tables]


def arguments(
    by_profile: Mapping[str, Tables], speed: float, has_durations: bool, findings: Findings
) -> dict[str, Any]:
    """The problem's arguments for profiles.

    `speed` is in km/h. A problem that `has_durations` gets it only if a profile has none.
    """
    result: dict[str, Any] = {
        "profiles": {name: Profile(**tables) for name, tables in by_profile.items()}
    }
    if has_durations and (names := need_speed(by_profile)):
        done = f"these profiles have no durations, and go at {speed:g} km/h: {listed(names)}"
        findings.note("", done, "--speed or --profile-durations changes that")
        result["speed"] = speed / 60
    return result


def _profile_names(
    fleet: Table | None, vehicles: list[dict[str, Any]], roles: Iterable[str]
) -> list[str]:
    """The vehicles' profiles that have a matrix. Each vehicle's is changed to one common spelling.

    `roles` are the keys of the sources.
    """
    known = {key.partition(":")[2] for key in roles if kind_of(key)}
    profiled = [vehicle for vehicle in vehicles if vehicle.get("profile")]
    names: dict[str, str] = {}
    for vehicle in profiled:
        name = vehicle["profile"] = names.setdefault(
            spelling(vehicle["profile"]), vehicle["profile"]
        )
        if spelling(name) not in known and fleet is not None:
            others = f", as {listed(sorted(map(quoted, known)))} has" if known else ""
            message = (
                f"{quoted(name)} has no matrix{others}; {_remedy(name[:40])}, or leave this blank "
                "for the usual travel"
            )
            fleet.error(vehicle["row"], "profile", message)
    return [name for key, name in names.items() if key in known]


def _remedy(name: str) -> str:
    option = f"{name}=FILE"
    return f"add a sheet {f'Durations {name}'!r}, or give --profile-durations {option!r}"
