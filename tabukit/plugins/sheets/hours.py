"""The hours at which each place may be served, once nights are settled."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tabukit.plugins.sheets import windows
from tabukit.plugins.sheets.nights import Nights
from tabukit.plugins.sheets.roster import Roster
from tabukit.plugins.sheets.table import Table
from tabukit.plugins.sheets.timeline import Timeline

Vehicles = list[dict[str, Any]]  # the fields of each type


def settle(
    roster: Roster,
    tables: Mapping[str, Table],
    timeline: Timeline,
    vehicles: Vehicles,
    depots: list[str],
) -> tuple[Any, Any, list[Any]]:
    """By place, the first opening and the last closing. Then, by row of the stops, the windows of
    those that have several, and None for the others."""
    stops = tables["stops"]
    opens, closes = roster.windows(timeline)
    if timeline.clock and not timeline.epoch and not stops.findings.errors:
        opens, closes = _settle_nights(roster, tables, timeline, vehicles, depots)
    bases = {*depots, *(one.get(field) for one in vehicles for field in ("depot", "end"))}
    first = len(roster.ids) - len(stops)  # the place of the first row
    several: list[Any] = [None] * len(stops)
    for row, own in windows.by_row(timeline.windows, stops, "").items():
        at = first + row
        if not math.isnan(opens[at]) or closes[at] < math.inf:
            own = [(float(np.nan_to_num(opens[at])), float(closes[at])), *own]
        opens[at] = min(own)[0]
        closes[at] = max(last for _, last in own)
        if len(set(own)) > 1 and roster.ids[at] in bases:
            stops.error(row, "", "a depot has one window; give the vehicles shifts for the others")
        elif len(set(own)) > 1:
            several[row] = own
    for one in (one for one in timeline.windows if one.table is not stops and not one.listing):
        message = "a depot or a shift has one window; give the fleet a row for each shift"
        one.table.error(one.row, "", message)
    return np.nan_to_num(opens), closes, several


def _settle_nights(
    roster: Roster,
    tables: Mapping[str, Table],
    timeline: Timeline,
    vehicles: Vehicles,
    depots: list[str],
) -> tuple[Any, Any]:
    """The first windows, by place. The timeline's other times are changed in place."""
    stops = tables["stops"]
    fleet = tables.get("fleet")
    further = [one for one in timeline.windows if one.table is stops]
    by_row = roster.by_row(roster.ids)
    count = len(roster.ids)
    opens, closes = roster.windows(timeline)
    opens = np.append(opens, [one.opens for one in further])
    closes = np.append(closes, [one.closes for one in further])
    ids = [*roster.ids, *(by_row[one.row] for one in further)]
    nights = Nights(ids, opens, closes, vehicles, depots, stops.findings)
    stated = fleet is not None and not np.isnan(timeline.spans[fleet][0]).all()
    nights.settle(stated or any(one.get("earliest") for one in vehicles))
    for one, *ends in zip(further, opens[count:].tolist(), closes[count:].tolist()):
        one.opens, one.closes = ends
    nights.settle_vehicles([one for one in timeline.windows if one.table is fleet])
    for (table, field), times in timeline.points.items():
        nights.settle_points(times, table.title(field))
    return opens[:count], closes[:count]
