"""The matrices of each profile that the fleet names, such as a bike's."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from tabukit import InputError
from tabukit.plugins.sheets.grid import quoted
from tabukit.plugins.sheets.headings import IGNORE, heading, spelling
from tabukit.plugins.sheets.table import Table
from tabukit.routing import Profile
from tabukit.tools import Findings, listed

Tables = dict[str, Any]  # matrices, by kind
_KINDS = {
    "distances": re.compile(r"(?i)distance(?:s|[ _]?matrix)?"),
    "durations": re.compile(r"(?i)duration(?:s|[ _]?matrix)?|travel[ _]?times"),
}


def role(kind: str, profile: str) -> str:
    """What the source of a profile's matrix goes by."""
    return f"{kind}:{spelling(profile)}"


def kind_of(role: str) -> str:
    """The kind of matrix, if a role is that of a profile's; else empty."""
    return role.partition(":")[0] if ":" in role else ""


def role_of_sheet(name: str) -> str | None:
    """That of a sheet called `Durations bike`, `Bike durations (min)` or the like."""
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
    for name in _settle(fleet, vehicles, sources, findings):
        own = {kind: sources[role(kind, name)] for kind in _KINDS if role(kind, name) in sources}
        found[name] = reader(own)
        used += [source.content for source in own.values()]
    for one, (content, where) in sources.items():
        if kind_of(one) and not any(content is other for other in used):
            name = quoted(one.partition(":")[2])
            findings.note(where, f"ignored, since no vehicle has the profile {name}")
    return found


def stand_in(
    own: Mapping[str, Tables], vehicles: list[dict[str, Any]], findings: Findings
) -> Tables:
    """Matrices for a problem that has neither its own nor positions, and whose vehicles must
    therefore have all that they need in their profiles."""
    if not all(one.get("profile") for one in vehicles):
        message = "the stops have no positions, so a vehicle without a profile needs --distances"
        findings.error("", None, "", message)
    elif len({"distances" in tables for tables in own.values()}) > 1:
        findings.error(
            "", None, "", "some profiles have distances and others none; give --distances"
        )
    return {} if findings.errors else dict(next(iter(own.values())))


def need_speed(own: Mapping[str, Tables]) -> list[str]:
    """The profiles that have distances alone."""
    return [name for name, tables in own.items() if "durations" not in tables]


def arguments(
    own: Mapping[str, Tables], speed: float, has_durations: bool, findings: Findings
) -> dict[str, Any]:
    """What the problem is told about profiles. If it has durations, it has no `speed` yet."""
    told: dict[str, Any] = {"profiles": {name: Profile(**tables) for name, tables in own.items()}}
    if has_durations and (names := need_speed(own)):
        done = f"these profiles have no durations, and go at {speed:g} km/h: {listed(names)}"
        findings.note("", done, "--speed or --profile-durations changes that")
        told["speed"] = speed / 60
    return told


def _settle(
    fleet: Table | None, vehicles: list[dict[str, Any]], roles: Iterable[str], findings: Findings
) -> list[str]:
    """The vehicles' profiles, each spelled in one way. `roles` are those of the sources."""
    known = {one.partition(":")[2] for one in roles if kind_of(one)}
    profiled = [one for one in vehicles if one.get("profile")]
    if profiled and fleet is not None and not known:
        done = f"{fleet.title('profile')!r} is ignored, since no profile has a matrix"
        findings.warn(fleet.where, done, f"{_remedy('bike')}, or {fleet.option('profile', IGNORE)}")
        for one in profiled:
            one["profile"] = ""
        return []
    names: dict[str, str] = {}
    for one in profiled:
        name = one["profile"] = names.setdefault(spelling(one["profile"]), one["profile"])
        if spelling(name) not in known and fleet is not None:
            message = (
                f"{quoted(name)} has no matrix, as {listed(sorted(map(quoted, known)))} has; "
                f"{_remedy(name[:40])}, or leave this blank for the usual travel"
            )
            fleet.error(one["row"], "profile", message)
    return [name for key, name in names.items() if key in known]


def _remedy(name: str) -> str:
    option = f"{name}=FILE"
    return f"add a sheet {f'Durations {name}'!r}, or give --profile-durations {option!r}"
