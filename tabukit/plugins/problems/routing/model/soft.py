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
    """By place. Service starts on arrival, but at most `max_early` before the window opens."""

    early_cost: Array  # for each unit of time
    late_cost: Array
    max_early: Array
    max_late: Array
    max_wait: Array

    @classmethod
    def of(
        cls, given: Mapping[str, Any], ids: Sequence[str], depots: Sequence[int], horizon: float
    ) -> Self | None:
        """A side with neither a cost nor a cap is hard. None if every window is."""
        read = {name: _column(given.get(name), name, ids, horizon) for name in FIELDS}
        for values in read.values():
            values[list(depots)] = math.nan
        for side in ("early", "late"):
            cost = read[f"{side}_cost"]
            cap = read[f"max_{side}"]
            cap[np.isnan(cap)] = np.where(np.isnan(cost), 0.0, math.inf)[np.isnan(cap)]
            cost[np.isnan(cost)] = 0.0
        read["max_wait"][np.isnan(read["max_wait"])] = math.inf
        checked = {
            name: arrays.column(values, name, ids, endless=name.startswith("max"))
            for name, values in read.items()
        }
        self = cls(**checked)
        yielding = self.max_early.any() or self.max_late.any() or (self.max_wait < math.inf).any()
        return self if yielding else None


FIELDS = tuple(field.name for field in attrs.fields(SoftWindows))


def _column(values: Any, name: str, ids: Sequence[str], horizon: float) -> Array:
    """NaN stands for what is not given."""
    given = np.asarray(values, object)
    if given.shape not in ((), (len(ids),)):
        raise InputError(f"{name} needs one value for each of {len(ids)} places, not {given.shape}")
    numbers = [_number(value, name, horizon) for value in given.ravel().tolist()]
    return np.broadcast_to(np.array(numbers, float), len(ids)).copy()


def _number(value: Any, name: str, horizon: float) -> float:
    share = isinstance(value, str) and value.strip().endswith("%") and name.startswith("max")
    try:
        number = math.nan if value is None else float(value.strip()[:-1] if share else value)
    except (ValueError, TypeError, OverflowError):
        kinds = "a number or a percentage" if name.startswith("max") else "a number"
        raise InputError(f"{name} must be {kinds}, not {value!r}") from None
    if share and horizon == math.inf:
        raise InputError(
            f"{name} cannot be {value} of the horizon, since the day has no end. Give a time."
        )
    return number * horizon / 100 if share else number


def recorded(value: Any) -> Any:
    """An option as JSON can hold it, which has no infinity."""
    if np.ndim(value):
        return [recorded(one) for one in np.asarray(value, object).tolist()]
    if value is None or isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else str(value)
