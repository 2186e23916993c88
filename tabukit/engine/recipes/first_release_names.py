"""The built-in names of the first release. A package may take over any later built-in name."""

import tomllib
from functools import cache
from pathlib import Path


@cache
def first_release_names() -> dict[str, list[str]]:
    """By kind, the names that the first release had."""
    path = Path(__file__).parents[2] / "first_release_names.toml"
    return tomllib.loads(path.read_text("utf-8"))


def is_first_release_name(kind: str, name: str) -> bool:
    """Whether the first release had an item of this kind and name."""
    return name in first_release_names().get(kind, ())
