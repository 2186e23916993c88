"""The keys and sections of a VRPLIB or TSPLIB file."""

import re

import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.rows import Row, is_number, require_distinct, rows_of

_KEY = re.compile(r"([A-Za-z_]\w*)\s*:?\s*(.*)")


class Sections:
    """Each key as a row of its value's words, and each section as its heading and its rows."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, Row] = {}
        self.headings: dict[str, Row] = {}
        self.rows: dict[str, list[Row]] = {}
        current = ""
        for row in rows_of(text):
            self.last = row
            if current and is_number(row.words[0]):
                self.rows[current].append(Row(row.line, row.words, current))
                continue
            found = _KEY.fullmatch(" ".join(row.words))
            key = found[1].upper() if found else ""
            if key == "EOF":
                break
            if key.endswith("_SECTION"):
                if key in self.rows:
                    raise row.error(f"there is a second {key}")
                current, self.rows[key], self.headings[key] = key, [], Row(row.line, [], key)
            elif found and (not current or ":" in "".join(row.words)):
                current, self.keys[key] = "", Row(row.line, found[2].split(), key)
            elif current and not row.words[0].startswith("#"):
                raise Row(row.line, [], current).error(f"{row.words[0][:40]!r} is not a number")

    def word(self, key: str, default: str = "") -> str:
        return (
            self.keys[key].words[0].upper()
            if key in self.keys and self.keys[key].words
            else default
        )

    def number(self, key: str, default: float) -> float:
        return self.keys[key].number(0, "the value") if key in self.keys else default

    def require(self, section: str) -> list[Row]:
        if section not in self.rows:
            raise InputError(f"line {self.last.line}: the file ends without a {section}")
        return self.rows[section]

    def table(self, section: str, count_key: str, *names: str) -> Array:
        """A section with one row for each id from 1 to a key's value, in the order of the ids."""
        rows = self.require(section)
        if count_key not in self.keys:
            raise self.headings[section].error(f"this section needs the key {count_key}")
        count, ids = self.keys[count_key].whole(0, "the value", 1), require_distinct(rows)
        values = np.array([row.numbers("id", *names)[1:] for row in rows])
        if len(rows) != count:
            raise (rows or [self.headings[section]])[-1].error(
                f"the section ends after {len(rows)} rows, and {count_key} is {count}"
            )
        for id, row in zip(ids, rows):
            if not 1 <= id <= count:
                raise row.error(f"the id must be from 1 to {count}, not {id}")
        return values[np.argsort(ids)]

    def column(self, section: str, count_key: str, name: str) -> Array | None:
        return self.table(section, count_key, name)[:, 0] if section in self.rows else None
