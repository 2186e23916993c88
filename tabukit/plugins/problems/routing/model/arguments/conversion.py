"""The arguments of `RoutingProblem` as plain arrays, with no label, unit or mask lost."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from tabukit.plugins.problems.routing.model.arguments import alignment, units


class Arguments:
    """Each method takes an argument as the caller passed it, and its name for messages.

    Lists and arrays of plain numbers pass through unchanged. `notes` gathers what was assumed.
    """

    def __init__(self, ids: Any, others: Iterable[Any] = (), named: Iterable[Any] = ()) -> None:
        """Without `ids`, places are numbered from 0, and the labels of the first of the `others`
        that has any put the rest in order. They become the ids if the depots or the pins, which
        are `named`, refer to them. Otherwise they become the `labels`."""
        self.notes: list[str] = []
        self.ids = None if ids is None else list(ids)
        self.labels = None
        keys = self.ids
        if keys is None:
            others = [values for values in others if hasattr(values, "shape") and values.shape]
            size = len(others[0]) if others else 0
            keys = alignment.own_labels(others, size) or []
            names = set(map(str, named))
            if names and names <= set(map(str, keys)) and not names <= set(map(str, range(size))):
                self.ids = keys
            elif any(isinstance(key, str) for key in keys):
                self.labels = keys
        self._alignment = alignment.Alignment(keys, self.notes, ids) if keys else None

    def listed(self, values: Any, name: str) -> Any:
        """One object for each place, such as its label."""
        values = self._aligned(values, name)
        return list(values) if hasattr(values, "iloc") else values

    def amounts(self, values: Any, name: str, blank: float = 0.0) -> Any:
        values = units.unmasked(self._aligned(values, name), name, blank, self.notes)
        units.require_plain(values, name)
        return values

    def lengths(self, values: Any, name: str, blank: float = 0.0) -> Any:
        """Lengths of time, in minutes if they have a unit."""
        values = units.unmasked(self._aligned(values, name), name, blank, self.notes)
        return units.minutes(values, name, blank)

    def softness(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The costs and caps of soft windows, in which NaN means not given."""
        return {
            name: (self.lengths if name.startswith("max") else self.amounts)(values, name, math.nan)
            for name, values in given.items()
        }

    def windows(self, earliest: Any, latest: Any, epoch: Any) -> units.Windows:
        opens, closes = (
            units.unmasked(self._aligned(values, name), name, blank, self.notes)
            for values, name, blank in ((earliest, "earliest", 0.0), (latest, "latest", math.inf))
        )
        return units.windows(opens, closes, epoch)

    def points(self, values: Any, geographic: bool) -> Any:
        units.require_no_unit(values, "coordinates")
        values = units.unmasked(values, "coordinates", None, self.notes)
        if self._alignment:
            values = self._alignment.column(values, "coordinates")
        values = alignment.east_first(values, geographic, self.notes)
        units.require_plain(values, "coordinates")
        return values

    def distances(self, values: Any) -> Any:
        values = self._matrix(values, "distances")
        units.require_plain(values, "distances")
        return values

    def durations(self, values: Any) -> Any:
        """NaT is a missing arc, as a masked cell is."""
        return units.minutes(self._matrix(values, "durations"), "durations", math.inf)

    def _matrix(self, values: Any, name: str) -> Any:
        units.require_no_unit(values, name)
        if self._alignment:
            values = self._alignment.matrix(values, name)
        return units.unmasked(values, name, math.inf, self.notes)

    def _aligned(self, values: Any, name: str) -> Any:
        units.require_no_unit(values, name)
        return self._alignment.column(values, name) if self._alignment else values
