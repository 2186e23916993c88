"""Lines of numbers, and errors that say where they are."""

import math
from typing import NamedTuple

from tabukit import InputError


class Row(NamedTuple):
    line: int
    words: list[str]
    section: str = ""

    def error(self, message: str) -> InputError:
        return InputError(f"{self.section + ', ' * bool(self.section)}line {self.line}: {message}")

    def number(self, index: int, what: str) -> float:
        if index >= len(self.words):
            raise self.error(f"{what} is missing")
        try:
            value = float(self.words[index])
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise self.error(f"{what} must be a number, not {self.words[index][:40]!r}")
        return value

    def whole(self, index: int, what: str, least: int = 0) -> int:
        value = self.number(index, what)
        if not least <= value < 2**62 or value % 1:
            raise self.error(f"{what} must be a whole number from {least}, not {self.words[index]}")
        word = self.words[index]
        return int(word) if word.isdecimal() and len(word) < 20 else int(value)

    def numbers(self, *names: str) -> list[float]:
        """The whole row, which must hold exactly these values."""
        if len(self.words) != len(names):
            raise self.error(
                f"there must be {len(names)} values ({', '.join(names)}), not {len(self.words)}"
            )
        return [self.number(index, name) for index, name in enumerate(names)]


def rows_of(text: str, most: int = -1) -> list[Row]:
    """The lines that are not blank, or those among the first `most`."""
    lines = text.split("\n") if most < 0 else text.lstrip().split("\n", most)[:most]
    return [Row(line, words) for line, words in enumerate(map(str.split, lines), 1) if words]


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def require_distinct(rows: list[Row]) -> list[int]:
    """The ids in the rows' first column."""
    lines: dict[int, int] = {}
    for row in rows:
        if (id := row.whole(0, "the id")) in lines:
            raise row.error(f"the id {id} was already used on line {lines[id]}")
        lines[id] = row.line
    return list(lines)
