"""Windows that may be missed at a price (Fu, Eglese and Li, 2008)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments import arrays
from tabukit.plugins.problems.routing.model.geometry import Array


@attrs.frozen(eq=False)
class SoftWindows:
    """The costs and caps of soft windows, by place.

    Service starts on arrival, but at most `max_early` before the window opens.
    """

    early_cost: Array  # for each unit of time, as is `late_cost`
    late_cost: Array
    max_early: Array
    max_late: Array
    max_wait: Array

    @classmethod
    def of(
        cls, given: Mapping[str, Any], ids: Sequence[str], depots: Sequence[int], horizon: float
    ) -> Self | None:
        """The soft windows that the `given` costs and caps describe, or None if all are hard.

        A side with neither a cost nor a cap is hard. A percentage is a share of the `horizon`.
        """
        values_of = {name: _column(given.get(name), name, ids, horizon) for name in FIELDS}
        for values in values_of.values():
            values[list(depots)] = math.nan
        for side in ("early", "late"):
            cost = values_of[f"{side}_cost"]
            cap = values_of[f"max_{side}"]
            cap[np.isnan(cap)] = np.where(np.isnan(cost), 0.0, math.inf)[np.isnan(cap)]
            cost[np.isnan(cost)] = 0.0
        values_of["max_wait"][np.isnan(values_of["max_wait"])] = math.inf
        checked = {
            name: arrays.column(values, name, ids, may_be_infinite=name.startswith("max"))
            for name, values in values_of.items()
        }
        self = cls(**checked)
        is_soft = self.max_early.any() or self.max_late.any() or (self.max_wait < math.inf).any()
        return self if is_soft else None


FIELDS = tuple(field.name for field in attrs.fields(SoftWindows))


def _column(values: Any, name: str, ids: Sequence[str], horizon: float) -> Array:
    """A cost or a cap for each place, with NaN where it is not given."""
    given = np.asarray(values, object)
    if given.shape not in ((), (len(ids),)):
        raise InputError(f"{name} needs one value for each of {len(ids)} places, not {given.shape}")
    numbers = [_number(value, name, horizon) for value in given.ravel().tolist()]
    return np.broadcast_to(np.array(numbers, float), len(ids)).copy()


def _number(value: Any, name: str, horizon: float) -> float:
    is_share = isinstance(value, str) and value.strip().endswith("%") and name.startswith("max")
    try:
        number = math.nan if value is None else float(value.strip()[:-1] if is_share else value)
    except (ValueError, TypeError, OverflowError):
        kinds = "a number or a percentage" if name.startswith("max") else "a number"
        raise InputError(f"{name} must be {kinds}, not {value!r}") from None
    if is_share and horizon == math.inf:
        raise InputError(
            f"{name} cannot be {value} of the horizon, since the day has no end. Give a time."
        )
    return number * horizon / 100 if is_share else number


def recorded(value: Any) -> Any:
    """A cost or a cap in a form that JSON can hold. Infinity becomes text."""
    if np.ndim(value):
        return [recorded(one) for one in np.asarray(value, object).tolist()]
    if value is None or isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else str(value)
