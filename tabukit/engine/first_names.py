"""The built-in names of the first release. A package may take over any later built-in name."""

import tomllib
from functools import cache
from pathlib import Path


@cache
def first_names() -> dict[str, list[str]]:
    """By kind, the names that the first release had."""
    return tomllib.loads((Path(__file__).parents[1] / "first_names.toml").read_text("utf-8"))


def is_first_name(kind: str, name: str) -> bool:
    """Whether the first release had an item of this kind and name."""
    return name in first_names().get(kind, ())
