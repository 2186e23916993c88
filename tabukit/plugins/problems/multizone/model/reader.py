"""The JSON file of a multi-zone problem. Its keys are the arguments of `MultiZoneProblem`."""

import json
import re
from collections import Counter
from typing import Any

from tabukit import InputError
from tabukit.plugins.problems.multizone.model.problem import FORMAT, OPTIONS, MultiZoneProblem
from tabukit.tools import suggest

_MARK = re.compile(r'"supply_points"\s*:|"problem"\s*:\s*"multizone"')
_REQUIRED = ("garage", "supply_points", "customers")
_KEYS = (*_REQUIRED, "waiting_stations", *OPTIONS, "name")


def recognizes(text: str) -> bool:
    """Whether a file's text looks like a multi-zone problem."""
    return text.lstrip().startswith("{") and _MARK.search(text) is not None


def parse(text: str, name: str) -> MultiZoneProblem:
    """The problem that a file's text holds. It is called `name` unless the file names it."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    for key, expected in (("format", FORMAT), ("problem", MultiZoneProblem.kind)):
        if (found := document.pop(key, expected)) != expected:
            raise InputError(f"the {key} is {found!r:.40}; this reader takes {expected!r}")
    for key in document:
        if key not in _KEYS:
            raise InputError(f"a multi-zone problem has no key {key!r}. {suggest(key, _KEYS)}")
    given = {key: value for key, value in document.items() if value is not None}
    for key in _REQUIRED:
        if key not in given:
            raise InputError(f'a multi-zone problem needs "{key}"')
    given.setdefault("name", name)
    return MultiZoneProblem(**given)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        where = f" of {fields['id']}" if "id" in fields else ""
        raise InputError(f"the key {key!r}{where} is given twice")
    return fields
