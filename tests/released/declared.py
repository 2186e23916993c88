"""The public names, as the pages of the API reference declare them."""

import importlib
import re
from functools import cache
from pathlib import Path

PAGES = sorted((Path(__file__).parents[2] / "docs" / "api").glob("*.md"))
_MODULE = re.compile(r"^## `(tabukit[\w.]*)`$", re.M)
_ENTRY = re.compile(r"^::: (\S+)\n(?: +options:\n +members: \[([^]]*)\])?", re.M)


@cache
def modules():
    return [name for page in PAGES for name in _MODULE.findall(page.read_text("utf-8"))]


def names(pages=PAGES):
    """Each by its dotted path, as in `tabukit.routing.Plan.next`."""
    found = []
    for page in pages:
        for path, members in _ENTRY.findall(page.read_text("utf-8")):
            found += [path, *(f"{path}.{member}" for member in re.findall(r"\w+", members))]
    return found


def module(name):
    """`tabukit.routing.segments` is an attribute of its parent, and cannot be imported."""
    parent, _, last = name.rpartition(".")
    if parent == "tabukit.routing":
        return getattr(importlib.import_module(parent), last)
    return importlib.import_module(name)


def exports():
    """By dotted path, what the public modules have in `__all__`."""
    return {
        f"{name}.{export}": getattr(module(name), export)
        for name in modules()
        for export in module(name).__all__
    }
