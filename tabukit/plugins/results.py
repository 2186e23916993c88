"""The JSON result file, for any problem."""

import json
import math
from typing import Any

from tabukit import Result, Writer, hookimpl


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [Writer("json", ".json", _render)]


def _render(result: Result) -> bytes:
    return (json.dumps(_finite(result.to_dict()), indent=1, allow_nan=False) + "\n").encode()


def _finite(value: Any) -> Any:
    """The value with None for each infinity, which JSON lacks. A missing arc costs that much."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
