"""Matrices that read without an error, and are probably not what was meant."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tabukit.plugins.sheets.files.grid import quoted
from tabukit.tools import Findings

# Two points on one stretch of road can come out this far below zero, in km and in minutes.
BELOW_ZERO = {"distances": 0.02, "durations": 10 / 60}
_KM_PER_DEGREE = 111.195
_APART = 1.0  # km; a trip between stops this far apart cannot be rounded to zero
_METERS_RATIO = 300  # distances this many times the straight line look like meters
_SECONDS_RATIO = 30  # minutes per km, slower than walking, from which durations look like seconds
_SAMPLE = 40  # the number of places whose trips are used to judge the unit


def clamp_to_zero(table: Any, kind: str, ids: Sequence[str], where: str, findings: Findings) -> Any:
    """The table with 0 in place of the slightly negative values that road servers send."""
    if table.min() < 0:
        below = np.argwhere(table < 0)
        origin, target = (quoted(ids[place]) for place in below[0])
        more = f", and {len(below) - 1:,} more" if len(below) > 1 else ""
        done = f"{kind} slightly below 0 are read as 0: from {origin} to {target}{more}"
        findings.note(where, done)
        return np.maximum(table, 0)
    return table


class TripChecks:
    """Compares matrices with the stops' coordinates. `points` is None if there are none."""

    def __init__(
        self, ids: Sequence[str], points: Any, geographic: bool, findings: Findings
    ) -> None:
        self.ids = ids
        self.points = points
        self.findings = findings
        self.geographic = geographic and points is not None

    def check_zeros(self, table: Any, kind: str, where: str) -> None:
        """Warn of zeros between places that lie apart, which would make any plan look cheap."""
        size = len(self.ids)
        zeros = int(np.count_nonzero(table == 0) - np.count_nonzero(table.diagonal() == 0))
        if not zeros:
            return
        if self.points is None:
            example = "" if 2 * zeros >= size * (size - 1) else None
        else:
            example = self._far_at_zero(table, everywhere=zeros == size * (size - 1))
        if example is not None:
            done = f"{zeros:,} of the {size * (size - 1):,} {kind} between places are zero{example}"
            remedy = "such trips are taken as free; write inf where there is no way"
            self.findings.warn(where, done, remedy)

    def _far_at_zero(self, table: Any, everywhere: bool) -> str | None:
        """An example of a zero between distant places, for a message; None if there is none."""
        near = _APART if self.geographic else max(1.0, np.ptp(self.points, axis=0).max() / 20)
        for origin, row in enumerate(table):
            targets = np.flatnonzero(row == 0)
            for target in targets[
                self._straight_distances(origin, targets) > (0 if everywhere else near)
            ][:1]:
                trip = f"from {quoted(self.ids[origin])} to {quoted(self.ids[target])}"
                return f", as {trip}, which lie apart"
        return None

    def check_unit(self, table: Any, kind: str, where: str) -> None:
        """Compare a table that states no unit with straight lines on the Earth."""
        if not self.geographic:
            return
        sample = np.unique(np.linspace(0, len(self.ids) - 1, _SAMPLE).astype(int))
        straight = np.array([self._straight_distances(origin, sample) for origin in sample])
        given = table[np.ix_(sample, sample)]
        comparable = (straight > 0.1) & (given > 0) & np.isfinite(given)
        if not comparable.any():
            return
        ratio = np.median(given[comparable] / straight[comparable])
        if kind == "distances" and ratio > _METERS_RATIO:
            done = "the distances are taken as km, but look like meters"
            self.findings.warn(
                where, done, "write meters in the corner cell, or (m) in the heading"
            )
        elif kind == "durations" and ratio > _SECONDS_RATIO:
            done = "the durations are taken as minutes, but look like seconds"
            self.findings.warn(
                where, done, "give --time-unit s, or write seconds in the corner cell"
            )

    def _straight_distances(self, origin: int, targets: Any) -> Any:
        """Approximate straight distances, in km if the points are degrees."""
        east, north = (self.points[targets] - self.points[origin]).T
        if not self.geographic:
            return np.hypot(east, north)
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(self.points[origin, 1]))
        return _KM_PER_DEGREE * np.hypot(east, north)
