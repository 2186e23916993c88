"""The keys and sections of a VRPLIB or TSPLIB file."""

import re

import numpy as np

from tabukit import InputError
from tabukit.parsing import Row, is_number, rows_of
from tabukit.plugins.problems.routing.formats.ids import require_distinct
from tabukit.plugins.problems.routing.model.geometry import Array

_KEY = re.compile(r"([A-Za-z_]\w*)\s*[:=]?\s*(.*)")
_SPACED_KEY = re.compile(r"(?i)(?!name |comment )([a-z_]+(?:[ -][a-z_]+){1,4}) ?: ?(.*)")


class Sections:
    """A file, split into its keys and its sections. A key's `Row` holds the words of its value."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, Row] = {}
        self.headings: dict[str, Row] = {}
        self.rows: dict[str, list[Row]] = {}
        self.stray: list[int] = []  # the lines that belong to no key and no section
        current = ""
        rows = iter(rows_of(text))
        for row in rows:
            self.last_row = row
            if current and is_number(row.words[0]):
                self.rows[current].append(Row(row.line, row.words, current))
                continue
            line = " ".join(row.words)
            found = _SPACED_KEY.fullmatch(line) or _KEY.fullmatch(line)
            key = re.sub("[ -]", "_", found[1].upper()) if found else ""
            value = Row(row.line, found[2].split() if found else [], key)
            if key == "EOF":
                break
            if key.endswith("_SECTION"):
                self._add_section(value)
                current = key
            elif found and (not current or ":" in line):
                self._add_key(value)
                current = ""
            elif line.startswith("#"):
                continue
            elif current:
                raise Row(row.line, [], current).error(f"{row.words[0][:40]!r} is not a number")
            else:
                self.stray.append(row.line)
        self.stray += [row.line for row in rows if row.words[0].upper() != "EOF"]

    def _add_section(self, heading: Row) -> None:
        name = heading.section
        if name in self.rows:
            raise heading._replace(section="").error(f"there is a second {name}")
        self.headings[name] = heading._replace(words=[])
        self.rows[name] = [heading] if heading.words and all(map(is_number, heading.words)) else []

    def _add_key(self, value: Row) -> None:
        key = value.section
        first = self.keys.setdefault(key, value)
        is_data = key not in ("NAME", "COMMENT") and (self.has_number(key) or key.endswith("TYPE"))
        if is_data and first.words != value.words:
            raise value.error(f"line {first.line} gives this key another value")

    def has_number(self, key: str) -> bool:
        """Whether a key's value starts as a number does."""
        return bool(re.match(r"[-+.]?\d", self.word(key)))

    def word(self, key: str, default: str = "") -> str:
        """The first word of a key's value, in upper case."""
        words = self.keys[key].words if key in self.keys else []
        return words[0].upper() if words else default

    def number(self, key: str, default: float) -> float:
        if key not in self.keys:
            return default
        row = self.keys[key]
        if len(row.words) > 1 and is_number(row.words[1]):
            raise row.error("there must be one value; several are not supported")
        return row.number(0, "the value")

    def require(self, section: str) -> list[Row]:
        if section not in self.rows:
            raise InputError(f"line {self.last_row.line}: the file ends without a {section}")
        return self.rows[section]

    def table(self, section: str, count_key: str, *names: str) -> Array:
        """A section with one row for each id from 1 to a key's value, in the order of the ids."""
        rows = self.require(section)
        if count_key not in self.keys:
            raise self.headings[section].error(f"this section needs the key {count_key}")
        count = self.keys[count_key].whole(0, "the value", 1)
        ids = require_distinct(rows)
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
        """Like `table`, for a section with one value in each row. None if the file lacks it."""
        return self.table(section, count_key, name)[:, 0] if section in self.rows else None
