"""All places of a problem: the depots of a table of their own, and then the stops."""

import math
from typing import Any, TypeVar

import numpy as np

from tabukit.plugins.sheets import stops
from tabukit.plugins.sheets.grid import quoted
from tabukit.plugins.sheets.ids import Ids
from tabukit.plugins.sheets.shipments.pairing import BY_ROW, Pairing
from tabukit.plugins.sheets.table import Table
from tabukit.plugins.sheets.timeline import Timeline
from tabukit.tools import listed

T = TypeVar("T")
_SAME_PLACE = 1e-4  # the most that a coordinate may differ, which in degrees is ten meters


class Roster:
    """Who the places are, and where.

    A depot that is among the stops too, under the same id and at the same position, is one place.

    Attributes:
        ids, labels, points: by place. `points` is None without coordinates.
        marked: the positions of the depots.
        places: finds a place by what a cell calls it.
        bases: the same, where a depot is meant, since a depot and a stop may share an id.
        sites: finds a row or a column of a matrix. Those are the places, unless stops share them.
        site_of: by place, its position among the `sites`; None if they are the places.
    """

    def __init__(self, table: Table, depots: Table | None, pairing: Pairing | None = None) -> None:
        self._stops = table
        self._depots = depots
        ids, self.labels = (pairing.ids, pairing.labels) if pairing else stops.identify(table)
        if ids is None:
            table.note(BY_ROW)
        self.ids = ids or [str(number) for number, _ in table.rows]
        self.points, self.geographic = stops.positions(table)
        self.marked = stops.marked_depots(table)
        stops.note_other_types(table, {*self.marked, *(pairing.paired if pairing else ())})
        self._added: list[int] = []  # the rows of the depots' table that are not among the stops
        self._positions: list[int] = []  # the place of each of that table's rows
        aliases = {} if depots is None else self._add(depots)
        self.places = Ids(self.ids, "stop", self.labels)
        self.bases = Ids(self.ids, "stop", self.labels, aliases) if aliases else self.places
        self.sites = self.places
        self.site_of: list[int] | None = None
        if pairing and pairing.sites:
            given = {at: id for id, at in aliases.items()}
            names = [given.get(at, self.ids[at]) for at in range(len(self._added))] + pairing.sites
            positions = {name: at for at, name in enumerate(dict.fromkeys(names))}
            self.sites = Ids(list(positions), "place")
            self.site_of = [positions[name] for name in names]

    def _add(self, depots: Table) -> dict[str, int]:
        """Put the depots first. Returns the places of those that had to take another id."""
        given, labels = stops.identify(depots)
        ids = given or [f"depot {row + 1}" if row else "depot" for row in range(len(depots))]
        points = self._points_of(depots)
        known = Ids(self.ids, "stop")
        twins = {}
        for row, id in enumerate(ids):
            at = known.position(id)
            if at is not None and (points is None or _coincide(points[row], self.points[at])):
                twins[row] = at
            elif points is None and self.points is not None:
                depots.error(row, "", f"{quoted(id)} is not among the stops, and has no position")
        self._added = [row for row in range(len(ids)) if row not in twins]
        count = len(self._added)
        places = {row: at for at, row in enumerate(self._added)}
        places |= {row: count + at for row, at in twins.items()}
        self._positions = [places[row] for row in range(len(ids))]
        taken = {*self.ids, *ids}
        aliases = {}
        new_ids = []
        for at, id in enumerate(ids[row] for row in self._added):
            if known.position(id) is not None:
                aliases[id] = at
                while id in taken:
                    id = f"depot {id}"
                taken.add(id)
            new_ids.append(id)
        if aliases:
            renamed = listed([quoted(new_ids[at]) for at in aliases.values()])
            depots.note(f"stops elsewhere have the same ids, so these depots are called {renamed}")
        self.ids = [*new_ids, *self.ids]
        self.labels = [*(labels[row] for row in self._added), *self.labels]
        self.marked = sorted({*self._positions, *(count + at for at in self.marked)})
        if self.points is not None:
            first = np.full((count, 2), math.nan) if points is None else points[self._added]
            self.points = np.concatenate([first, self.points])
        return aliases

    def _points_of(self, depots: Table) -> Any:
        points, geographic = stops.positions(depots)
        if points is None or self.points is None:
            return None
        if geographic != self.geographic:
            wanted = "lat and lon" if self.geographic else "x and y"
            message = f"the stops have {wanted}, so the depots need them too; see --column"
            depots.findings.error(depots.where, depots.header_row, "", message)
        return points

    def by_place(self, values: list[T], filler: T) -> list[T]:
        """A column of the stops' table, with the `filler` for each depot that is not in it."""
        return [filler] * len(self._added) + values

    def by_row(self, values: list[T]) -> list[T]:
        """Of values by place, those for the rows of the stops' table."""
        return values[len(self._added) :]

    def row_of(self, id: str) -> int | None:
        """The position of a stop among the rows of the stops' table."""
        ids = self.by_row(self.ids)
        return ids.index(id) if id in ids else None

    def service(self) -> list[float]:
        """By place, in minutes."""
        table = self._stops
        depots = self._depots
        service = self.by_place(table.overlaid("service", table.length, 0.0), 0.0)
        if depots is not None:
            for at, own in zip(
                self._positions, depots.read("service", depots.length("service"), 0.0)
            ):
                service[at] = own or service[at]
        return service

    def windows(self, timeline: Timeline) -> tuple[Any, Any]:
        """By place, the openings (NaN where none is given) and the closings. A depot that is in
        both tables keeps to both."""
        earliest, latest = timeline.spans[self._stops]
        opens = np.array(self.by_place(earliest, math.nan))
        closes = np.array(self.by_place(latest, math.inf))
        if self._depots is not None:
            earliest, latest = timeline.spans[self._depots]
            opens[self._positions] = np.fmax(opens[self._positions], earliest)
            closes[self._positions] = np.fmin(closes[self._positions], latest)
        return opens, closes


def _coincide(one: Any, other: Any) -> bool:
    return bool(np.abs(one - other).max() <= _SAME_PLACE)
