"""The data of a constraint: a value for each stop, for each vehicle, or for the whole problem."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal, TypeAlias

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.constraints import spans
from tabukit.plugins.problems.routing.model.arguments.units import since_midnight

Owner: TypeAlias = Literal["stop", "vehicle", "problem"]
Kind: TypeAlias = Literal["number", "flag", "name", "names", "spans"]
Holds: TypeAlias = Literal["", "distance", "duration", "time", "load", "stop", "vehicle"]
_LARGEST = 1e15
_YES = ("true", "yes", "y", "x", "1")
_NO = ("false", "no", "n", "0")


@attrs.frozen
class Column:
    """One piece of a constraint's data, as `by_stop`, `by_vehicle` and `setting` declare it."""

    owner: Owner  # whose value it is: each "stop", each "vehicle", or the "problem"
    kind: Kind  # "number", "flag", "name", "names", or "spans" of time
    default: Any  # the value of a blank
    help: str  # what it means
    headings: tuple[str, ...]  # what a sheet may call it, besides its name
    holds: Holds  # what a number measures, or what a name refers to; see `by_stop`
    option: bool  # whether an option of the same name gives it one value throughout
    name: str = ""  # the attribute that holds it

    @property
    def label(self) -> str:
        """The name as a message spells it."""
        return self.name.replace("_", " ")

    @property
    def summary(self) -> str:
        """What it means and where it comes from, for a listing."""
        table = {"stop": "a column of the stops", "vehicle": "a column of the fleet"}
        sources = [table[self.owner]] if self.owner in table else []
        sources += [f"--{self.name.replace('_', '-')}"] if self.option else []
        return f"{self.help or self.label} ({', '.join(sources)})"

    def value(self, given: Any, whose: str = "") -> Any:
        """One checked value. None and NaN stand for the default."""
        if given is None or (isinstance(given, float) and math.isnan(given)):
            return self.default
        where = f"the {self.label}{whose and ' of ' + whose}"
        if self.kind == "names":
            return _names(given, where)
        if self.kind == "spans":
            return spans.checked(given, where)
        if self.kind == "name":
            return _word(given)
        if self.kind == "flag":
            return _flag(given, where)
        if self.holds == "time":
            given = since_midnight(given)
        return _number(given, where, endless=self.default == math.inf)

    def recorded(self, given: Any) -> Any:
        """An option's value as a result file holds it, from which it reads back the same."""
        if self.owner != "problem" and not is_single(given):
            if hasattr(given, "items"):
                return {str(label): self.recorded(one) for label, one in given.items()}
            return [self.recorded(one) for one in given]
        value = self.value(given)
        if isinstance(value, frozenset):
            return ",".join(sorted(value))
        return "inf" if value == math.inf else value

    def packed(self, values: Sequence[Any]) -> Any:
        """Checked values as a constraint holds them: a read-only array, or a tuple for names."""
        if self.kind in ("name", "names", "spans"):
            return tuple(values)
        array = np.array(values, bool if self.kind == "flag" else float)
        array.flags.writeable = False
        return array


def is_single(given: Any) -> bool:
    """Whether what a caller gave is one value for all, rather than one for each."""
    several = isinstance(given, Iterable) and not isinstance(given, str | set | frozenset)
    return not several or (isinstance(given, np.ndarray) and given.ndim == 0)


def by_stop(default: Any, help: str = "", *, headings: str = "", holds: Holds = "") -> Any:
    """Declare that a constraint has a value for each stop. A sheet feeds it from the column with
    its name, or with one of the `headings`, which commas separate. The `default` is the value of a
    blank, and sets the kind: a number from 0, a bool, a name (`""`), or a set of names (`()`, or
    `None` to tell a blank from an empty set). `holds` tells a reader that a number is a
    "distance", a "duration", a "time" or a "load", or that a name is that of a "stop" or a
    "vehicle". With `()` and "time", a value is a list of spans, each a pair of times."""
    return _column("stop", default, help, headings, holds, option=False)


def by_vehicle(
    default: Any, help: str = "", *, headings: str = "", holds: Holds = "", option: bool = False
) -> Any:
    """The same as `by_stop`, for each type of vehicle. With `option`, the command line and
    `configure` can also give all vehicles one value."""
    return _column("vehicle", default, help, headings, holds, option)


def setting(default: Any, help: str = "") -> Any:
    """Declare that a constraint has one value for the whole problem, which an option sets."""
    return _column("problem", default, help, "", "", option=True)


def _column(
    owner: Owner, default: Any, help: str, headings: str, holds: Holds, option: bool
) -> Column:
    kind: Kind = "names"
    if isinstance(default, bool):
        kind = "flag"
    elif isinstance(default, Real):
        kind, default = "number", float(default)
    elif isinstance(default, str):
        kind = "name"
    elif holds == "time":
        kind, default = "spans", ()
    elif default is not None:
        default = _names(default, "the default")
    spellings = tuple(filter(None, (one.strip() for one in headings.split(","))))
    return Column(owner, kind, default, help, spellings, holds, option)


def _names(given: Any, where: str) -> frozenset[str]:
    """Text is split at commas, semicolons, bars and line breaks."""
    if isinstance(given, Mapping):
        raise InputError(f"{where} must be names, not {given!r}")
    if isinstance(given, str):
        given = re.split(r"[,;|\n]", given)
    words = (_word(one) for one in (given if isinstance(given, Iterable) else [given]))
    return frozenset(filter(None, words))


def _word(given: Any) -> str:
    if isinstance(given, tuple | list):
        return ":".join(map(_word, given))
    if isinstance(given, float) and given.is_integer():
        return str(int(given))
    return str(given).strip()


def _flag(given: Any, where: str) -> bool:
    if (word := _word(given).lower()) not in (*_YES, *_NO):
        raise InputError(f"{where} must be yes or no, not {given!r}")
    return word in _YES


def _number(given: Any, where: str, endless: bool) -> float:
    """A timedelta becomes minutes, as in the problem's own arguments."""
    if isinstance(given, np.timedelta64):
        given = given / np.timedelta64(1, "m")
    elif hasattr(given, "total_seconds"):
        given = given.total_seconds() / 60
    try:
        number = math.nan if isinstance(given, np.datetime64) else float(given)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (0 <= number <= _LARGEST or (endless and number == math.inf)):
        raise InputError(f"{where} must be a number from 0 to 1e15, not {given!r}")
    return number
