"""The best-known values that a user gives, and which of them belongs to which instance."""

import csv
import io
import math
import os
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from tabukit import InputError, tools
from tabukit.studies.instances import Instance, Location

BestKnown = Mapping[str, float | tuple[float, float]]  # by instance: a cost, or a cost and a rank
_COLUMNS = {
    "instance": ("file", "instance", "name"),
    "cost": ("cost", "best_known", "bks", "best", "distance"),
    "rank": ("rank", "vehicles"),
}


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]


def matched(given: BestKnown | Location | None, instances: Sequence[Instance]) -> BestKnown:
    """The best-known value of each instance that has one, as a cost, from a dict or a CSV file."""
    if given is None:
        return {}
    if isinstance(given, str | os.PathLike):
        text = tools.read_text(Path(given))
        try:
            rows = _rows(text)
            known = {one.name: value for one in instances if (value := _value(rows, one)) != ()}
        except InputError as error:
            raise InputError(f"{given}: {error}") from None
    else:
        known = {one.name: given[one.name] for one in instances if one.name in given}
    if not known:
        raise InputError(f"the best-known values name no instance, such as {instances[0].name}")
    maximized = {one.name for one in instances if one.problem.maximizes}
    return {name: _negated(one) if name in maximized else one for name, one in known.items()}  # type: ignore[misc]


def _negated(known: Any) -> Any:
    """For a problem that maximizes, tables give the value, and a study compares costs."""
    if isinstance(known, tuple | list) and known:
        return (_negated(known[0]), *known[1:])
    return -known if isinstance(known, Real) else known


def _rows(text: str) -> list[_Row]:
    """The rows under the first line that can be the header, whatever separates the cells."""
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            header = next(filter(None, map(_header, reader)), None)
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
        if header:
            for line, cells in rows:
                if any(cells[len(header) :]):
                    raise InputError(f"line {line}: there are more cells than columns")
            return [_Row(line, dict(zip(header, cells))) for line, cells in rows]
    raise InputError("there must be a header with the columns instance and cost")


def _header(cells: list[str]) -> list[str] | None:
    """The columns' names, with "=instance", "=cost" and "=rank" marked; None if it is no header."""
    names = [re.sub(r"[\s_-]+", "_", cell.strip().lower()) for cell in cells]
    for role, spellings in _COLUMNS.items():
        if found := next((name for name in spellings if name in names), None):
            if names.count(found) > 1:
                raise InputError(f"two columns are called {found}")
            names[names.index(found)] = f"={role}"  # apart from the columns that are options
    return names if "=instance" in names and "=cost" in names else None


def _value(rows: list[_Row], instance: Instance) -> float | tuple[float, ...]:
    """An instance's cost, or its cost and rank; an empty tuple if no row is about it.

    A row for another rounding or objective does not count.
    """
    named = [row for row in rows if _is_about(row, instance) and row.cells.get("=cost")]
    fitting = [row for row in named if not _conflict(row, instance)]
    if named and not fitting:
        raise InputError(f"line {named[0].line}: {_conflict(named[0], instance)}")
    values = {
        tuple(_number(row, role) for role in ("=cost", "=rank") if row.cells.get(role)): row.line
        for row in fitting
    }
    if len(values) > 1:
        first, second, *_ = values.values()
        raise InputError(f"lines {first} and {second} give different values for {instance.name}")
    value = next(iter(values), ())
    return value[0] if len(value) == 1 else value


def _is_about(row: _Row, instance: Instance) -> bool:
    """Whether a row gives the instance's name or the end of its path. The suffix is optional."""
    name = row.cells.get("=instance", "").replace("\\", "/").casefold()
    parts = PurePosixPath(name).parts
    paths = (instance.path, instance.path.with_suffix("")) if instance.path and parts else ()
    return name == instance.name.casefold() or any(
        PurePosixPath(path.as_posix().casefold()).parts[-len(parts) :] == parts for path in paths
    )


def _conflict(row: _Row, instance: Instance) -> str | None:
    """A message if the row is for another value of one of the problem's options."""
    for option, value in instance.problem.options().items():
        stated = row.cells.get(option, "").lower()
        spellings = [f"{value:g}"] if isinstance(value, float) else []
        if stated and stated not in (str(value).lower(), *spellings):
            return (
                f"the value for {instance.name} is for the {option} {stated}, but the problem's "
                f"is {value}. Set the option {option}, or give another table."
            )
    return None


def _number(row: _Row, role: str) -> float:
    text = row.cells[role]
    # One comma before three digits may mark thousands or decimals, so it is refused.
    decimal = text if re.fullmatch(r"-?\d{1,3},\d{3}", text) else text.replace(",", ".", 1)
    try:
        if math.isfinite(value := float(decimal)):
            return value
    except ValueError:
        pass
    raise InputError(
        f"line {row.line}: the {role[1:]} must be a number such as 1234.5, not {text[:40]!r}"
    )
