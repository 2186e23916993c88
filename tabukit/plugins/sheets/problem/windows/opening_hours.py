"""The hours at which each place may be served, after windows are moved past midnight."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.problem.places import Places
from tabukit.plugins.sheets.problem.windows import further_windows
from tabukit.plugins.sheets.problem.windows.night_shifts import NightShifts
from tabukit.plugins.sheets.problem.windows.timeline import Timeline

Vehicles = list[dict[str, Any]]  # the fields of each type


def read(
    places: Places,
    tables: Mapping[str, Table],
    timeline: Timeline,
    vehicles: Vehicles,
    depots: list[str],
) -> tuple[Any, Any, list[Any]]:
    """The windows of all places.

    Returns:
        By place, the first opening and the last closing. Then, by row of the stops, the windows of
        a stop that has several, or else None.
    """
    stops = tables["stops"]
    opens, closes = places.windows(timeline)
    if timeline.clock and not timeline.epoch and not stops.findings.errors:
        opens, closes = _adjust_overnight(places, tables, timeline, vehicles, depots)
    depot_ids = {
        *depots,
        *(vehicle.get(field) for vehicle in vehicles for field in ("depot", "end")),
    }
    first = len(places.ids) - len(stops)  # the place of the first row
    several: list[Any] = [None] * len(stops)
    for row, spans in further_windows.by_row(timeline.windows, stops, "").items():
        place = first + row
        if not math.isnan(opens[place]) or closes[place] < math.inf:
            spans = [(float(np.nan_to_num(opens[place])), float(closes[place])), *spans]
        opens[place] = min(spans)[0]
        closes[place] = max(last for _, last in spans)
        if len(set(spans)) > 1 and places.ids[place] in depot_ids:
            stops.error(row, "", "a depot has one window; give the vehicles shifts for the others")
        elif len(set(spans)) > 1:
            several[row] = spans
    for window in timeline.windows:
        if window.table is not stops and not window.constraint_field:
            message = "a depot or a shift has one window; give the fleet a row for each shift"
            window.table.error(window.row, "", message)
    return np.nan_to_num(opens), closes, several


def _adjust_overnight(
    places: Places,
    tables: Mapping[str, Table],
    timeline: Timeline,
    vehicles: Vehicles,
    depots: list[str],
) -> tuple[Any, Any]:
    """Each place's first opening and closing, moved past midnight where a night shift needs that.

    The timeline's other windows and times are moved in place.
    """
    stops = tables["stops"]
    fleet = tables.get("fleet")
    further = [window for window in timeline.windows if window.table is stops]
    by_row = places.by_row(places.ids)
    count = len(places.ids)
    opens, closes = places.windows(timeline)
    opens = np.append(opens, [window.opens for window in further])
    closes = np.append(closes, [window.closes for window in further])
    ids = [*places.ids, *(by_row[window.row] for window in further)]
    nights = NightShifts(ids, opens, closes, vehicles, depots, stops.findings)
    has_shift_starts = fleet is not None and not np.isnan(timeline.spans[fleet][0]).all()
    nights.adjust_windows(has_shift_starts or any(vehicle.get("earliest") for vehicle in vehicles))
    for window, *ends in zip(further, opens[count:].tolist(), closes[count:].tolist()):
        window.opens, window.closes = ends
    nights.adjust_vehicle_windows([window for window in timeline.windows if window.table is fleet])
    for (table, field), times in timeline.points.items():
        nights.adjust_times(times, table.title(field))
    return opens[:count], closes[:count]
