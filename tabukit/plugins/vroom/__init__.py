"""VROOM's JSON format, as of its version 1.15: requests in, and solutions out.

`parsing` checks a request, `translation` makes a routing problem of it, and `solution` writes a
plan. A request counts seconds and meters. Its problem counts minutes and km, as a sheet's does.
"""

import json
import re
from typing import Any

from tabukit import Problem, Reader, Result, Writer, hookimpl

_MARK = re.compile(r'"(?:vehicles|jobs|shipments)"\s*:\s*\[\s*[{\]]|"(?:start|location)_index"')


@hookimpl
def tabukit_readers() -> list[Reader]:
    return [Reader("VROOM", _recognizes, _parse, options=("map", "osrm"))]


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [Writer("vroom", ".vroom.json", _render, _objection)]


def _recognizes(text: str) -> bool:
    return text.lstrip().startswith(("{", "//", "```")) and _MARK.search(text) is not None


def _parse(text: str, name: str, **options: Any) -> Problem:
    from tabukit.plugins.vroom import json_fields, translation

    return translation.read(json_fields.loads(text), name, **options)


def _objection(problem: Problem) -> str | None:
    from tabukit.plugins.vroom.problem import VroomProblem

    if isinstance(problem, VroomProblem):
        return None
    return "a .vroom.json file answers a request in VROOM's format, and this problem is not one"


def _render(result: Result) -> bytes:
    from tabukit.plugins.vroom.solution import solution_of

    return (json.dumps(solution_of(result), allow_nan=False) + "\n").encode()
