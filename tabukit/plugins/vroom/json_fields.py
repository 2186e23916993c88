"""The objects of a JSON document, read field by field, with errors that name the entry."""

import json
from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.tools import Findings, suggest

LONGEST = 2**32 - 1  # VROOM's largest time, distance or cost
_LARGEST_ID = 2**64 - 1
_LARGEST_AMOUNT = 10**12  # so that sums stay exact

Window = tuple[int, int]
Point = tuple[float, float]


def loads(text: str) -> Any:
    """Parse JSON text, and refuse an object that has a field twice."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            whose = f" with the id {shown(fields['id'])}" if "id" in fields else ""
            raise InputError(f"an object{whose} has the field {shown(key)} twice")
        fields[key] = value
    return fields


def shown(value: Any) -> str:
    """A user's value, cut to fit a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # too many digits, or too deep
        text = "..."
    return text if len(text) <= 40 else f"{text[:37]}..."


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_whole(value: Any, maximum: int) -> bool:
    return is_number(value) and bool(0 <= value <= maximum and value % 1 == 0)


class Entry:
    """One JSON object, which `where` names in errors.

    A field that is null counts as absent. A wrong field is reported to the findings and then reads
    as absent, so that all errors come at once.
    """

    def __init__(self, fields: Any, where: str, findings: Findings) -> None:
        self.where = where
        self.findings = findings
        self.is_object = isinstance(fields, Mapping)
        self.fields: Mapping[Any, Any] = fields if self.is_object else {}
        if not self.is_object:
            self.error(f"must be an object, not {shown(fields)}")

    def __contains__(self, key: str) -> bool:
        return self.fields.get(key) is not None

    def error(self, message: str) -> None:
        self.findings.error("", None, self.where, message)

    def _wrong(self, key: str, wanted: str) -> None:
        self.error(f"{key} must be {wanted}, not {shown(self.fields[key])}")

    def allow(self, known: Collection[str]) -> None:
        """Refuse every other field."""
        for key in self.fields:
            if key not in known:
                self.error(f"the field {shown(key)} is not supported. {suggest(str(key), known)}")

    def identify(self, kind: str) -> int:
        """Read the id, by which errors name the object from now on; -1 if it has none."""
        if "id" not in self and self.is_object:
            self.error("id is missing")
        if (id := self.whole("id", maximum=_LARGEST_ID)) is None:
            return -1
        self.where = f"{kind} {id}"
        return id

    def child(self, key: str) -> "Entry":
        where = f"{self.where}, {key}" if self.where else key
        return Entry(self.fields[key] if key in self else {}, where, self.findings)

    def children(self, key: str) -> Iterator["Entry"]:
        """The objects of a list."""
        if key in self and not is_list(self.fields[key]):
            self._wrong(key, "a list")
        elif key in self:
            where = f"{self.where}, {key}" if self.where else key
            for index, fields in enumerate(self.fields[key]):
                if (entry := Entry(fields, f"{where}[{index}]", self.findings)).is_object:
                    yield entry

    def whole(self, key: str, maximum: int = LONGEST) -> int | None:
        if key not in self:
            return None
        if is_whole(self.fields[key], maximum):
            return int(self.fields[key])
        self._wrong(key, f"a whole number from 0 to {maximum:,}")
        return None

    def number(self, key: str, minimum: float, maximum: float) -> float | None:
        if key not in self:
            return None
        if is_number(value := self.fields[key]) and minimum <= value <= maximum:
            return float(value)
        self._wrong(key, f"a number from {minimum:g} to {maximum:g}")
        return None

    def text(self, key: str) -> str:
        if key in self and not isinstance(self.fields[key], str):
            self._wrong(key, "a string")
            return ""
        return str(self.fields.get(key) or "")

    def flag(self, key: str) -> bool:
        if key in self and not isinstance(self.fields[key], bool):
            self._wrong(key, "true or false")
        return self.fields.get(key) is True

    def wholes(self, key: str, maximum: int = _LARGEST_AMOUNT) -> tuple[int, ...]:
        if key not in self:
            return ()
        if is_list(values := self.fields[key]) and all(is_whole(item, maximum) for item in values):
            return tuple(map(int, values))
        self._wrong(key, f"a list of whole numbers from 0 to {maximum:,}")
        return ()

    def by_name(self, key: str) -> dict[str, int]:
        """An object whose fields are all whole numbers, such as the times by type of vehicle."""
        entry = self.child(key)
        return {name: time for name in entry.fields if (time := entry.whole(name)) is not None}

    def point(self, key: str) -> Point | None:
        if key not in self:
            return None
        value = self.fields[key]
        is_pair = is_list(value) and len(value) == 2
        if is_pair and all(is_number(item) and abs(item) <= 1e15 for item in value):
            return float(value[0]), float(value[1])
        self._wrong(key, "[longitude, latitude]")
        return None

    def window(self, key: str) -> Window | None:
        if key not in self:
            return None
        if _is_window(value := self.fields[key]):
            return int(value[0]), int(value[1])
        self._wrong(key, f"[start, end], {_WINDOW_RULE}")
        return None

    def windows(self, key: str) -> tuple[Window, ...]:
        if key not in self:
            return ()
        if is_list(values := self.fields[key]) and len(values) and all(map(_is_window, values)):
            return tuple(sorted((int(opens), int(closes)) for opens, closes in values))
        self._wrong(key, f"a list of one or more [start, end], {_WINDOW_RULE}")
        return ()


_WINDOW_RULE = f"in whole seconds from 0 to {LONGEST:,}, with the start no later than the end"


def _is_window(value: Any) -> bool:
    is_pair = is_list(value) and len(value) == 2 and all(is_whole(item, LONGEST) for item in value)
    return is_pair and bool(value[0] <= value[1])
