"""Checks the values of a column that holds spans of time, such as windows."""

import datetime
from collections.abc import Iterable
from numbers import Real
from typing import Any

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.arguments.units import to_minutes
from tabukit.plugins.problems.routing.model.clock_rules import Spans, merged

_TIMES = (Real, datetime.time, datetime.timedelta)


def _is_span(given: Any) -> bool:
    is_pair = hasattr(given, "__len__") and not hasattr(given, "items") and len(given) == 2
    return is_pair and all(isinstance(one, _TIMES) for one in given)


def is_one_value(given: Any) -> bool:
    """Whether `given` is one span or a list of spans, rather than such a value for each row."""
    if not isinstance(given, list | tuple):
        return False
    return _is_span(given) or (bool(given) and all(map(_is_span, given)))


def checked(given: Any, where: str) -> Spans:
    """One pair of times or several, in order. A time of day or a timedelta becomes minutes."""
    listed = [given] if _is_span(given) or not isinstance(given, Iterable) else list(given)
    if not all(map(_is_span, listed)):
        raise InputError(f"{where} must be pairs of times, such as [(480, 720)], not {given!r}")
    spans = [[float(to_minutes(time)) for time in span] for span in listed]
    for opens, closes in spans:
        if not 0 <= opens <= min(closes, LARGEST):
            raise InputError(
                f"{where} must each open at a time from 0 and close no sooner, not run from "
                f"{opens:.10g} to {closes:.10g}"
            )
    return merged(spans)
