"""Converts the arguments of `RoutingProblem` to plain arrays, heeding labels, units and masks."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from tabukit.plugins.problems.routing.model.arguments import alignment, units


class Arguments:
    """Converts the arguments of one problem. Lists and arrays of plain numbers stay unchanged.

    Each method takes an argument as the caller passed it. `name` is what messages call it, and
    `blank` replaces a masked value. `notes` gathers what was assumed.
    """

    def __init__(
        self, ids: Any, by_place: Iterable[Any] = (), referred_to: Iterable[Any] = ()
    ) -> None:
        """Decide the order of the places.

        Args:
            ids: The problem's ids. Without them, places are numbered from 0.
            by_place: The arguments that have a value for each place. Without `ids`, the labels of
                the first one that has any put the others in order.
            referred_to: The ids that the depots and the pins name. If they are among those labels,
                the labels become the `ids`. Otherwise they become the `labels`.
        """
        self.notes: list[str] = []
        self.ids = None if ids is None else list(ids)
        self.labels = None
        keys = self.ids
        if keys is None:
            by_place = [values for values in by_place if hasattr(values, "shape") and values.shape]
            size = len(by_place[0]) if by_place else 0
            keys = alignment.own_labels(by_place, size) or []
            names = set(map(str, referred_to))
            if names and names <= set(map(str, keys)) and not names <= set(map(str, range(size))):
                self.ids = keys
            elif any(isinstance(key, str) for key in keys):
                self.labels = keys
        self._alignment = alignment.Alignment(keys, self.notes, ids) if keys else None

    def objects(self, values: Any, name: str) -> Any:
        """One object for each place, such as its label."""
        values = self._aligned(values, name)
        return list(values) if hasattr(values, "iloc") else values

    def amounts(self, values: Any, name: str, blank: float = 0.0) -> Any:
        """One plain number for each place, or one for all."""
        values = units.unmasked(self._aligned(values, name), name, blank, self.notes)
        units.require_plain(values, name)
        return values

    def time_spans(self, values: Any, name: str, blank: float = 0.0) -> Any:
        """Lengths of time, in minutes if they have a unit."""
        values = units.unmasked(self._aligned(values, name), name, blank, self.notes)
        return units.spans_in_minutes(values, name, blank)

    def soft_terms(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The costs and caps of soft windows, in which NaN means not given."""
        return {
            name: (self.time_spans if name.startswith("max") else self.amounts)(
                values, name, math.nan
            )
            for name, values in given.items()
        }

    def windows(self, earliest: Any, latest: Any, epoch: Any) -> units.WindowTimes:
        opens, closes = (
            units.unmasked(self._aligned(values, name), name, blank, self.notes)
            for values, name, blank in ((earliest, "earliest", 0.0), (latest, "latest", math.inf))
        )
        return units.windows_in_minutes(opens, closes, epoch)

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
        """A matrix of travel times. NaT marks a missing arc, as a masked cell does."""
        return units.spans_in_minutes(self._matrix(values, "durations"), "durations", math.inf)

    def _matrix(self, values: Any, name: str) -> Any:
        units.require_no_unit(values, name)
        if self._alignment:
            values = self._alignment.matrix(values, name)
        return units.unmasked(values, name, math.inf, self.notes)

    def _aligned(self, values: Any, name: str) -> Any:
        units.require_no_unit(values, name)
        return self._alignment.column(values, name) if self._alignment else values
