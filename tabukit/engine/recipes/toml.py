"""Reads a recipe's TOML, with errors that name characters which an editor does not show."""

import re
import tomllib
import unicodedata
from typing import Any

from tabukit.engine.support.errors import RecipeError

_TOO_LARGE = "is too large; TOML's whole numbers have 64 bits"
_LONG_NUMBER = re.compile(r"(?<![\w.])\d[\d_]{600,}")  # Python's limit is at least 640 digits


def loads(text: str) -> dict[str, Any]:
    """The tables and values of a TOML text. Any fault is a `RecipeError`."""
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise RecipeError(f"{error}{_odd_character(text, str(error))}") from None
    except ValueError:  # Python refuses to convert thousands of digits
        found = _LONG_NUMBER.search(text)
        line = 1 + text.count("\n", 0, found.start() if found else 0)
        digits = f"of {len(found[0]):,} digits " if found else ""
        raise RecipeError(f"line {line}: a number {digits}{_TOO_LARGE}") from None
    for key, value in values.items():
        _refuse_huge_numbers(key, value)
    return values


def _odd_character(text: str, message: str) -> str:
    """Names the character at fault, if it is one that word processors and web pages put in."""
    if not (place := re.search(r"line (\d+), column (\d+)", message)):
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    for character in line[int(place[2]) - 1 :][:2]:
        if not (character.isascii() and character.isprintable()) and character != "\t":
            name = unicodedata.name(character, "control character").lower()
            return (
                f": there is a {name} (U+{ord(character):04X}) here. "
                "Outside quotes, use plain spaces, quotes and hyphens."
            )
    return ""


def _refuse_huge_numbers(key: str, value: Any) -> None:
    """Refuse a whole number that is too large even for a float, at any depth."""
    if isinstance(value, dict):
        for name, inner in value.items():
            _refuse_huge_numbers(f"{key}.{name}", inner)
    elif isinstance(value, list):
        for inner in value:
            _refuse_huge_numbers(key, inner)
    elif isinstance(value, int) and value.bit_length() > 1000:  # a smaller one fits a float
        raise RecipeError(f"{key}: a number with so many digits {_TOO_LARGE}")
