"""Checks the places and numbers that a caller or a file gives for a problem."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from tabukit import Floats, InputError
from tabukit.tools import suggest

Record = dict[str, Any]

_LARGEST = 1e15
_REQUIRED = object()
_PLACE = {"id": _REQUIRED, "x": _REQUIRED, "y": _REQUIRED}
_DELIVERY = {"demand": 0.0, "service": 0.0, "earliest": 0.0, "latest": math.inf}
_FIELDS: dict[str, dict[str, Any]] = {
    "garage": _PLACE,
    "supply point": _PLACE | {"opens": _REQUIRED, "loading": 0.0},
    "waiting station": _PLACE,
    "customer": _PLACE | {"supply_point": _REQUIRED} | _DELIVERY,
}


def number(value: Any, name: str, least: float = 0.0, endless: bool = False) -> float:
    """A value as a float, if it is a number from `least` on. `endless` also allows infinity."""
    if isinstance(value, Real) and not isinstance(value, bool):
        amount: Any = value
        if least <= amount <= _LARGEST or (endless and amount == math.inf):
            return float(amount)
    raise InputError(f"{name} must be a number from {least:g} to 1e15, not {value!r:.40}")


def records(given: Any, kind: str) -> list[Record]:
    """A list of places of one kind, each checked by `record`."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"the {kind}s must be a list, not {given!r:.40}")
    return [record(one, kind, f"{kind} number {count}") for count, one in enumerate(given, 1)]


def record(given: Any, kind: str, name: str) -> Record:
    """A place with every field of its kind. Errors call it `name` until its id is known."""
    fields = _FIELDS[kind]
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must have the fields {', '.join(fields)}, not be {given!r:.40}")
    if given.get("id") is not None:
        name = f"{kind} {_identifier(given['id'], f'the id of {name}')}"
    for key in given:
        if key not in fields:
            raise InputError(f"{name} cannot have a field {key!r}. {suggest(str(key), fields)}")
    checked: Record = {}
    for key, default in fields.items():
        value = default if given.get(key) is None else given[key]
        if value is _REQUIRED:
            raise InputError(f'{name} needs "{key}"')
        if key in ("id", "supply_point"):
            checked[key] = _identifier(value, f'"{key}" of {name}')
        else:
            least = -_LARGEST if key in ("x", "y") else 0.0
            checked[key] = number(value, f'"{key}" of {name}', least, endless=key == "latest")
    if checked.get("earliest", 0) > checked.get("latest", 0):
        raise InputError(
            f"the window of {name} closes at {checked['latest']:g}, before it opens at "
            f"{checked['earliest']:g}"
        )
    return checked


def identifiers(places: list[Record]) -> tuple[str, ...]:
    """The places' ids, which must all differ."""
    times = Counter(place["id"] for place in places)
    if repeated := [id for id in times if times[id] > 1]:
        raise InputError(f"the id {repeated[0]} is used {times[repeated[0]]} times")
    return tuple(times)


def read_only(values: list[Any]) -> Floats:
    array = np.array(values, np.float64)
    array.flags.writeable = False
    return array


def _identifier(value: Any, name: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real) or not str(value).strip():
        raise InputError(f"{name} must be text or a number, not {value!r:.40}")
    if not str(value).replace("\xa0", " ").isprintable():
        raise InputError(f"{name} has a character that cannot be printed: {value!r:.40}")
    return str(value)
