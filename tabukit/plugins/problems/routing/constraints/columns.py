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
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.arguments.units import to_minutes

Owner: TypeAlias = Literal["stop", "vehicle", "problem"]
Kind: TypeAlias = Literal["number", "flag", "name", "names", "spans"]
Holds: TypeAlias = Literal["", "distance", "duration", "time", "load", "stop", "vehicle"]
_YES = ("true", "yes", "y", "x", "1")
_NO = ("false", "no", "n", "0")


@attrs.frozen
class Column:
    """One piece of a constraint's data, as `by_stop`, `by_vehicle` or `setting` declares it.

    Readers find the columns of a constraint in `Constraint.columns`.
    """

    owner: Owner
    """What has a value: each `"stop"`, each `"vehicle"`, or the whole `"problem"`."""

    kind: Kind
    """What a value is: a `"number"`, a `"flag"`, a `"name"`, a set of `"names"`, or `"spans"` of
    time."""

    default: Any
    """The value of a blank."""

    help: str
    """What the column means, for listings and the command line."""

    headings: tuple[str, ...]
    """What a sheet may call the column, besides its name."""

    holds: Holds
    """What a number measures, or what a name refers to: see `by_stop`."""

    option: bool
    """Whether an option of the same name can set it, with one value throughout."""

    name: str = ""
    """The name of the constraint's attribute that holds the column."""

    @property
    def label(self) -> str:
        """The name as a message spells it, with spaces for underscores."""
        return self.name.replace("_", " ")

    @property
    def summary(self) -> str:
        """What it means and where it comes from, for a listing."""
        table = {"stop": "a column of the stops", "vehicle": "a column of the fleet"}
        sources = [table[self.owner]] if self.owner in table else []
        sources += [f"--{self.name.replace('_', '-')}"] if self.option else []
        return f"{self.help or self.label} ({', '.join(sources)})"

    def value(self, given: Any, whose: str = "") -> Any:
        """The value `given`, checked and converted to the column's kind.

        None and NaN give the default. A bad value raises `InputError`, which names the stop or the
        vehicle as `whose`.
        """
        if given is None or (isinstance(given, float) and math.isnan(given)):
            return self.default
        where = f"the {self.label}{whose and ' of ' + whose}"
        if self.kind == "names":
            return _names(given, where)
        if self.kind == "spans":
            return spans.checked(given, where)
        if self.kind == "name":
            return _as_name(given)
        if self.kind == "flag":
            return _flag(given, where)
        if self.holds == "time":
            given = to_minutes(given)
        return _number(given, where, may_be_infinite=self.default == math.inf)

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
    """Declare, in the body of a `Constraint`, a column with a value for each stop.

    Args:
        default: The value of a blank, which also sets the kind of the column. A number gives
            numbers from 0, a bool gives flags, `""` gives a name, and `()` a set of names. None
            also gives a set of names, and tells a blank from an empty set. With `()` and
            `holds="time"`, a value is a list of spans, each a pair of times.
        help: What the column means, for listings and the command line.
        headings: What a sheet may call the column besides its name, separated by commas.
        holds: Tells readers that a number is a `"distance"`, a `"duration"`, a `"time"` or a
            `"load"`, or that a name refers to a `"stop"` or a `"vehicle"`.
    """
    return _column("stop", default, help, headings, holds, option=False)


def by_vehicle(
    default: Any, help: str = "", *, headings: str = "", holds: Holds = "", option: bool = False
) -> Any:
    """Declare, in the body of a `Constraint`, a column with a value for each type of vehicle.

    Args:
        default: The value of a blank, which also sets the kind of the column, as in `by_stop`.
        help: What the column means, for listings and the command line.
        headings: What a sheet may call the column besides its name, separated by commas.
        holds: What a number measures, or what a name refers to, as in `by_stop`.
        option: Whether the command line and `configure` get an option of the column's name, which
            gives all vehicles one value.
    """
    return _column("vehicle", default, help, headings, holds, option)


def setting(default: Any, help: str = "") -> Any:
    """Declare, in the body of a `Constraint`, one value for the whole problem.

    The command line and `configure` get an option of its name.

    Args:
        default: The value unless one is given, which also sets its kind, as in `by_stop`.
        help: What the value means, for listings and the command line.
    """
    return _column("problem", default, help, "", "", option=True)


def _column(
    owner: Owner, default: Any, help: str, headings: str, holds: Holds, option: bool
) -> Column:
    kind: Kind = "names"
    if isinstance(default, bool):
        kind = "flag"
    elif isinstance(default, Real):
        kind = "number"
        default = float(default)
    elif isinstance(default, str):
        kind = "name"
    elif holds == "time":
        kind = "spans"
        default = ()
    elif default is not None:
        default = _names(default, "the default")
    spellings = tuple(filter(None, (one.strip() for one in headings.split(","))))
    return Column(owner, kind, default, help, spellings, holds, option)


def _names(given: Any, where: str) -> frozenset[str]:
    """A set of names. Text is split at commas, semicolons, bars and line breaks."""
    if isinstance(given, Mapping):
        raise InputError(f"{where} must be names, not {given!r}")
    if isinstance(given, str):
        given = re.split(r"[,;|\n]", given)
    words = (_as_name(one) for one in (given if isinstance(given, Iterable) else [given]))
    return frozenset(filter(None, words))


def _as_name(given: Any) -> str:
    """A value as text. 7.0 becomes "7", and a pair such as ("a", "b") becomes "a:b"."""
    if isinstance(given, tuple | list):
        return ":".join(map(_as_name, given))
    if isinstance(given, float) and given.is_integer():
        return str(int(given))
    return str(given).strip()


def _flag(given: Any, where: str) -> bool:
    if (word := _as_name(given).lower()) not in (*_YES, *_NO):
        raise InputError(f"{where} must be yes or no, not {given!r}")
    return word in _YES


def _number(given: Any, where: str, may_be_infinite: bool) -> float:
    """A timedelta becomes minutes, as in the problem's own arguments."""
    if isinstance(given, np.timedelta64):
        given = given / np.timedelta64(1, "m")
    elif hasattr(given, "total_seconds"):
        given = given.total_seconds() / 60
    try:
        number = math.nan if isinstance(given, np.datetime64) else float(given)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (0 <= number <= LARGEST or (may_be_infinite and number == math.inf)):
        raise InputError(f"{where} must be a number from 0 to 1e15, not {given!r}")
    return number
