"""Matches headings with fields. Case, spaces, punctuation and a unit at the end do not matter."""

import copy
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, Self

from tabukit.plugins.sheets.files.grid import Cell, Grid, Row, shown

_UNITS = {
    spelling: unit
    for unit, spellings in {
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours",
        "m": "m meters metres",
        "km": "km kilometers kilometres",
        "mi": "mi mile miles",
        "kg": "kg kgs kilos kilograms",
        "t": "t tons tonnes",
        "lb": "lb lbs pounds",
        "m3": "m3 cbm",
        "l": "l liters litres",
        "hhmm": "hhmm",
        "unix": "unix epoch",
    }.items()
    for spelling in spellings.split()
}

# The further units count only in brackets, since `days` in `visit days` is no unit.
_UNITS_IN_BRACKETS = _UNITS | {"ms": "ms", "day": "d", "days": "d", "ft": "ft", "feet": "ft"}
_WORDS_AFTER_DEGREES = ("deg", "degrees", "dd", "decimal", "wgs84", "coord", "coordinate")
IGNORE = "ignore"
CHOSEN = -1  # the rank of a column whose meaning the user gave
_GUESSED = 1000  # ranks from here on are guesses, such as a known name after a prefix
_ORDINALS = {
    **dict.fromkeys(("first", "1st"), "1"),
    **dict.fromkeys(("second", "2nd"), "2"),
    **dict.fromkeys(("third", "3rd"), "3"),
}
_NUMBERED = re.compile(r"([a-z]*)([1-9])([a-z]*)")


class Heading(NamedTuple):
    """A heading taken apart, in lower case and without accents."""

    words: tuple[str, ...]  # outside brackets, and without the unit
    aside: tuple[str, ...]  # in brackets
    unit: str
    key: str  # all that is outside brackets, run together


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """Take a heading apart. Words end at punctuation, and before a capital as in `startTime`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKD", text[:100]))
    text = "".join(letter for letter in text.casefold() if not unicodedata.combining(letter))
    before, _, after = text.replace("[", "(").partition("(")
    words, aside = (tuple(re.findall(r"[^\W_]+", part)) for part in (before, after))
    key = "".join(words) or before.strip()
    if words and words[-1] in _UNITS:
        rest = words[:-2] if words[-2:-1] in (("in",), ("per",)) else words[:-1]
        return Heading(rest, aside, _UNITS[words[-1]], key)
    unit = next(filter(None, map(_UNITS_IN_BRACKETS.get, aside)), "")
    return Heading(words, aside, "" if aside == ("hh", "mm") else unit, key)


def numbered(field: str, number: int) -> str:
    """The field of a column with a number in its heading, such as `window 2`."""
    return field if number == 1 else f"{field} {number}"


def unnumbered(field: str) -> tuple[str, int]:
    """The reverse of `numbered`."""
    name, _, number = field.partition(" ")
    return name, int(number or 1)


def _without_number(parsed: Heading) -> tuple[Heading, int] | None:
    """A heading without its number, and that number; None unless it has exactly one.

    The forms are those of `window 2 start`, `tw2`, `window (2)` and `second window`.
    """
    words = [_ORDINALS.get(word, word) for word in parsed.words]
    words += [word for word in parsed.aside if word.isdecimal()]
    found = [
        (index, match) for index, word in enumerate(words) if (match := _NUMBERED.fullmatch(word))
    ]
    if len(found) != 1:
        return None
    index, match = found[0]
    rest = (*words[:index], *filter(None, (match[1], match[3])), *words[index + 1 :])
    unit = parsed.key.removeprefix("".join(parsed.words))  # `hours` may be part of a name
    return parsed._replace(words=rest, key="".join(rest) + unit), int(match[2])


class Match(NamedTuple):
    """The field that a heading names. Of two columns for one field, the lower rank wins."""

    field: str
    rank: int

    @property
    def uncertainty(self) -> int:
        """-1 for the user's choice, 0 for a known name, and 1 or 2 for a guess."""
        return self.rank // _GUESSED

    @property
    def guessed(self) -> bool:
        return self.rank >= _GUESSED


class Vocabulary:
    """The fields of a table, each with the headings that name it.

    Each keyword is a field, with its names separated by commas, the likeliest first. A vocabulary
    never changes: its methods return wider copies.
    """

    def __init__(self, **fields: str) -> None:
        self.fields: dict[str, list[str]] = {}
        self.prefixes: frozenset[str] = frozenset()
        self._known: dict[str, Match] = {}
        self._never_prefixed: frozenset[str] = frozenset()
        self._chosen: Mapping[str, str] = {}
        self._repeated: frozenset[str] = frozenset()
        self._learn(fields)

    def _learn(self, fields: Mapping[str, str]) -> None:
        self.fields = self.fields | {
            field: [*self.fields.get(field, ()), *names.split(", ")]
            for field, names in fields.items()
        }
        self._known = {
            name.replace(" ", ""): Match(field, rank)
            for field, names in self.fields.items()
            for rank, name in enumerate(names)
        }

    def extended(self, **fields: str) -> Self:
        """A copy with more fields, or with more names for existing fields."""
        wider = copy.copy(self)
        wider._learn(fields)
        return wider

    def with_prefixes(self, prefixes: str, but: str = "") -> Self:
        """A copy that allows the words in `prefixes` before any name except those in `but`."""
        wider = copy.copy(self)
        wider.prefixes = self.prefixes | {*prefixes.split()}
        wider._never_prefixed = self._never_prefixed | {*but.split()}
        return wider

    def with_numbers(self, fields: Iterable[str]) -> Self:
        """A copy that allows these fields up to nine times, with a number in the heading."""
        wider = copy.copy(self)
        wider._repeated = self._repeated | {*fields}
        return wider

    def with_choices(self, chosen: Mapping[str, str]) -> Self:
        """A copy with the user's choices: a field or `IGNORE`, by the heading's `spelling`."""
        wider = copy.copy(self)
        wider._chosen = chosen
        return wider

    def ignoring(self, headings: Iterable[str]) -> Self:
        """A copy in which these headings mean nothing, as if the user had chosen `IGNORE`."""
        return self.with_choices({**self._chosen, **dict.fromkeys(map(spelling, headings), IGNORE)})

    def choice(self, cell: Cell) -> str | None:
        """What the user says that a heading means: another heading, or `IGNORE`."""
        return (
            self._chosen.get(spelling(shown(cell))) if self._chosen and cell is not None else None
        )

    def field(self, cell: Cell) -> Match | None:
        """The field that a heading names, if any."""
        if (choice := self.choice(cell)) is not None:
            found = self._named(heading(choice)) or self._numbered(heading(choice))
            return found and Match(found.field, CHOSEN)
        if not isinstance(cell, str):
            return None
        parsed = heading(cell)
        return self._named(parsed) or self._numbered(parsed) or self._guess(parsed)

    def _numbered(self, parsed: Heading) -> Match | None:
        if not self._repeated or not (parts := _without_number(parsed)):
            return None
        found = self._named(parts[0]) or self._guess(parts[0])
        if found is None or found.field not in self._repeated:
            return None
        return found._replace(field=numbered(found.field, parts[1]))

    def _named(self, parsed: Heading) -> Match | None:
        return self._known.get(parsed.key) or self._known.get("".join(parsed.words))

    def _guess(self, parsed: Heading) -> Match | None:
        """Match a known name after a prefix, as in `delivery_lat`."""
        words = parsed.words
        if not self.prefixes or not words:
            return None
        for count, word in enumerate(words[:3], 1):
            if word not in self.prefixes:
                break
            # The last word of `vehicle max hours` is part of a name as well as its unit.
            with_unit = parsed.key.removeprefix("".join(words[:count]))
            for rest in (with_unit, "".join(words[count:])):
                if (found := self._known.get(rest)) and rest not in self._never_prefixed:
                    return Match(found.field, _GUESSED + found.rank)
        # A heading that ends in a name of latitude or longitude may have any words before that.
        last = words[-2] if len(words) > 1 and words[-1] in _WORDS_AFTER_DEGREES else words[-1]
        if (found := self._known.get(last)) and found.field in ("lat", "lon"):
            return Match(found.field, 2 * _GUESSED)
        return None

    def fields_in(self, cells: Sequence[Cell], guesses: bool = True) -> set[str]:
        """The fields that these headings name, with or without `guesses`."""
        matches = filter(None, map(self.field, cells))
        return {found.field for found in matches if guesses or not found.guessed}

    def header(self, grid: Grid) -> Row:
        """The row that names the most fields, whatever titles stand above it."""

        def count(row: Row) -> int:
            chosen = sum(self.choice(cell) is not None for cell in row[1]) if self._chosen else 0
            return len(self.fields_in(row[1])) + chosen

        return max(grid.head, key=count, default=(1, []))

    def found_in(self, grid: Grid, guesses: bool = True) -> set[str]:
        """The fields that the grid's header names."""
        return self.fields_in(self.header(grid)[1], guesses)

    def score(self, grid: Grid) -> int:
        """How well a grid fits this vocabulary: the number of fields in its header."""
        return len(self.found_in(grid))


def folded(cell: Cell) -> str:
    """A cell's text in lower case, for comparing."""
    return shown(cell).casefold()


def spelling(text: str) -> str:
    """A whole heading without its case, spaces and punctuation."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\W_]", "", text) or text.strip()
