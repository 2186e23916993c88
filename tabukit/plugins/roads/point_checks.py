"""Warnings about a table's points. OSRM moves each to the nearest road, however far that is."""

from collections.abc import Sequence

import numpy as np

from tabukit import Bools, InputError
from tabukit.plugins.roads.answers import Table
from tabukit.tools import Findings, listed

_FAR = 500.0  # meters from a road, past which a point gets a warning
_OFF_THE_MAP = 5000.0  # meters from a road, past which a point has no trips


def review(table: Table, ids: Sequence[str], where: str, findings: Findings) -> None:
    """Warn of doubtful points, and make the trips of points that are off the map infinite."""

    def moved(chosen: Bools, max_count: int = 20) -> str:
        points = np.flatnonzero(chosen).tolist()
        return listed(
            [f"{ids[index]!r} ({table.snap_distances[index] / 1000:,.1f} km)" for index in points],
            max_count,
        )

    off = table.snap_distances > _OFF_THE_MAP
    if 2 * off.sum() > len(ids):
        raise InputError(
            f"{where}: most stops are far from every road of this map: {moved(off, 3)}. "
            "Check that it covers them, and that lat and lon are not swapped."
        )
    remedy = "check their positions, and that the map covers them"
    if (far := (table.snap_distances > _FAR) & ~off).any():
        done = f"stops are far from the nearest road, where their trips start: {moved(far)}"
        findings.warn(where, done, remedy)
    _warn_of_gaps(table, ids, where, findings)
    if off.any():
        done = f"stops are so far from every road that no trip leads to them: {moved(off)}"
        findings.warn(where, done, f"{remedy}, or give --skip-unservable")
        barred = (off[:, None] | off) & ~np.eye(len(ids), dtype=bool)
        table.distances[barred] = np.inf
        table.durations[barred] = np.inf


def _warn_of_gaps(table: Table, ids: Sequence[str], where: str, findings: Findings) -> None:
    missing = np.isinf(table.durations)
    if not missing.any():
        return
    gaps = np.maximum(missing.sum(axis=0), missing.sum(axis=1))
    if (cut_off := 2 * gaps > len(ids)).any():
        names = listed([repr(ids[index]) for index in np.flatnonzero(cut_off).tolist()])
        example = f"most of those to or from {names}"
    else:
        origin, target = np.argwhere(missing)[0]
        example = f"that from {ids[origin]!r} to {ids[target]!r}"
    trips = f"{missing.sum():,} of the {len(ids) * (len(ids) - 1):,} trips"
    done = f"there is no road for {trips}, such as {example}"
    findings.warn(where, done, "plans avoid them, and --skip-unservable leaves out who is cut off")
