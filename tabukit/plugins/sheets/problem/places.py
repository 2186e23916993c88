"""All places of a problem: first the depots of a separate table, and then the stops."""

import math
from typing import Any, TypeVar

import numpy as np

from tabukit.plugins.sheets.cells.ids import IdLookup
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import quoted
from tabukit.plugins.sheets.problem import stops
from tabukit.plugins.sheets.problem.shipments.pairing import NO_IDS_NOTE, Pairing
from tabukit.plugins.sheets.problem.windows.timeline import Timeline
from tabukit.tools import listed

T = TypeVar("T")
_SAME_PLACE = 1e-4  # the most that a coordinate may differ, which in degrees is ten meters


class Places:
    """The ids, labels and positions of all places.

    A depot that is among the stops too, under the same id and at the same position, is one place.

    Attributes:
        ids: The id of each place.
        labels: The name of each place.
        points: The coordinates of each place; None if the table has none.
        marked: The places that are marked as depots.
        depot_lookup: Finds the place in a cell that means a depot. It prefers a depot to a stop
            with the same id.
        site_lookup: Finds a site, which is a row or a column of a matrix. Each place is its own
            site, unless the stops name their sites.
        site_of: The site of each place; None if each place is its own site.
    """

    def __init__(self, table: Table, depots: Table | None, pairing: Pairing | None = None) -> None:
        self._stops = table
        self._depots = depots
        ids, self.labels = (pairing.ids, pairing.labels) if pairing else stops.identify(table)
        if ids is None:
            table.note(NO_IDS_NOTE)
        self.ids = ids or [str(number) for number, _ in table.rows]
        self.points, self.geographic = stops.positions(table)
        self.marked = stops.marked_depots(table)
        stops.note_other_types(table, {*self.marked, *(pairing.paired if pairing else ())})
        self._added_rows: list[int] = []  # the rows of the depots' table that are not stops too
        self._depot_places: list[int] = []  # the place of each row of the depots' table
        aliases = {} if depots is None else self._add(depots)
        lookup = IdLookup(self.ids, "stop", self.labels)
        self.depot_lookup = IdLookup(self.ids, "stop", self.labels, aliases) if aliases else lookup
        self.site_lookup = lookup
        self.site_of: list[int] | None = None
        if pairing and pairing.sites:
            given = {place: id for id, place in aliases.items()}
            names = [
                given.get(place, self.ids[place]) for place in range(len(self._added_rows))
            ] + pairing.sites
            sites = {name: place for place, name in enumerate(dict.fromkeys(names))}
            self.site_lookup = IdLookup(list(sites), "place")
            self.site_of = [sites[name] for name in names]

    def _add(self, depots: Table) -> dict[str, int]:
        """Put the depots before the stops. Returns each renamed depot's place, by its old id."""
        given, labels = stops.identify(depots)
        ids = given or [f"depot {row + 1}" if row else "depot" for row in range(len(depots))]
        points = self._points_of(depots)
        known = IdLookup(self.ids, "stop")
        among_stops = {}
        for row, id in enumerate(ids):
            place = known.index_of(id)
            if place is not None and (points is None or _coincide(points[row], self.points[place])):
                among_stops[row] = place
            elif points is None and self.points is not None:
                depots.error(row, "", f"{quoted(id)} is not among the stops, and has no position")
        self._added_rows = [row for row in range(len(ids)) if row not in among_stops]
        count = len(self._added_rows)
        places = {row: place for place, row in enumerate(self._added_rows)}
        places |= {row: count + place for row, place in among_stops.items()}
        self._depot_places = [places[row] for row in range(len(ids))]
        taken = {*self.ids, *ids}
        aliases = {}
        new_ids = []
        for place, id in enumerate(ids[row] for row in self._added_rows):
            if known.index_of(id) is not None:
                aliases[id] = place
                while id in taken:
                    id = f"depot {id}"
                taken.add(id)
            new_ids.append(id)
        if aliases:
            renamed = listed([quoted(new_ids[place]) for place in aliases.values()])
            depots.note(f"stops elsewhere have the same ids, so these depots are called {renamed}")
        self.ids = [*new_ids, *self.ids]
        self.labels = [*(labels[row] for row in self._added_rows), *self.labels]
        self.marked = sorted({*self._depot_places, *(count + place for place in self.marked)})
        if self.points is not None:
            first = np.full((count, 2), math.nan) if points is None else points[self._added_rows]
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
        return [filler] * len(self._added_rows) + values

    def by_row(self, values: list[T]) -> list[T]:
        """From `values` by place, those for the rows of the stops' table."""
        return values[len(self._added_rows) :]

    def row_of(self, id: str) -> int | None:
        """The index of a stop among the rows of the stops' table; None for a separate depot."""
        ids = self.by_row(self.ids)
        return ids.index(id) if id in ids else None

    def service(self) -> list[float]:
        """The service time of each place, in minutes."""
        table = self._stops
        depots = self._depots
        service = self.by_place(table.read_variants("service", table.length_parser, 0.0), 0.0)
        if depots is not None:
            for place, depot_service in zip(
                self._depot_places, depots.read("service", depots.length_parser("service"), 0.0)
            ):
                service[place] = depot_service or service[place]
        return service

    def windows(self, timeline: Timeline) -> tuple[Any, Any]:
        """By place, the openings (NaN where none is given) and the closings.

        A depot that is in both tables gets the overlap of its two windows.
        """
        earliest, latest = timeline.spans[self._stops]
        opens = np.array(self.by_place(earliest, math.nan))
        closes = np.array(self.by_place(latest, math.inf))
        if self._depots is not None:
            earliest, latest = timeline.spans[self._depots]
            opens[self._depot_places] = np.fmax(opens[self._depot_places], earliest)
            closes[self._depot_places] = np.fmin(closes[self._depot_places], latest)
        return opens, closes


def _coincide(one: Any, other: Any) -> bool:
    return bool(np.abs(one - other).max() <= _SAME_PLACE)
