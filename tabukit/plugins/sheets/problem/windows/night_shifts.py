"""Clock times without dates, in a shift that runs past midnight."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tabukit.plugins.sheets.cells.times import DAY
from tabukit.plugins.sheets.files.grid import quoted
from tabukit.plugins.sheets.problem.windows.further_windows import Window
from tabukit.tools import Findings, listed

HOUR = 60.0
NOON = 12 * HOUR
_LONGEST_SHIFT = 12 * HOUR  # that is assumed where a shift has a start and no end
_HOW_TO_KEEP = "write dates with the times to say otherwise"


class NightShifts:
    """Moves windows to the next morning where only that makes sense, and adds a note.

    `opens` and `closes` are by place, in minutes, and are changed in place. An opening that is not
    given is NaN. A stop's further windows may follow the places, each under the stop's id again.
    `vehicles` holds the fields of each type, whose shift may be moved too.
    """

    def __init__(
        self,
        ids: Sequence[str],
        opens: Any,
        closes: Any,
        vehicles: list[dict[str, Any]],
        depots: list[str],
        findings: Findings,
    ) -> None:
        self.ids = ids
        self.opens = opens
        self.closes = closes
        self.findings = findings
        self._morning_follows = False  # whether a night is assumed, with no shift to show it
        places = {id: index for index, id in reversed(list(enumerate(ids)))}
        self.vehicle_ends = [  # each vehicle with the places of its start and its end
            (vehicle, places[home], places.get(vehicle.get("end") or home, places[home]))
            for vehicle in vehicles
            for home in ([vehicle["depot"]] if vehicle.get("depot") else depots)
            if home in places
        ]
        self.is_home = np.zeros(len(ids), bool)
        self.is_home[[home for _, home, _ in self.vehicle_ends]] = True

    def adjust_windows(self, shifts_have_starts: bool) -> None:
        """Move the places' windows. `shifts_have_starts` is true if the fleet states any start."""
        if not shifts_have_starts and np.isnan(self.opens[self.is_home]).all():
            self._without_shifts()
            return
        self._align_vehicles_and_depots()
        is_end = np.zeros(len(self.ids), bool)
        is_end[[end for _, _, end in self.vehicle_ends]] = True
        self._fit(
            is_end & ~self.is_home,
            {self._shift(vehicle, home) for vehicle, home, _ in self.vehicle_ends},
        )
        self._fit(~is_end & ~self.is_home, {self._shift(*trip) for trip in self.vehicle_ends})

    def adjust_times(self, times: list[float], title: str) -> None:
        """Move early-morning `times` of a constraint's column to the next day, in a night shift."""
        shifts = [self._shift(*trip) for trip in self.vehicle_ends]
        opens = self.opens[self.opens > 0]
        start = min((start for start, _ in shifts), default=0.0) or opens.min(initial=math.inf)
        if not NOON <= start < math.inf:
            return
        assumed = self.closes[self.closes < math.inf].max(initial=start + _LONGEST_SHIFT)
        end = max((assumed if end == math.inf else end for _, end in shifts), default=assumed)
        moved = [index for index, time in enumerate(times) if time <= NOON and time + DAY <= end]
        for index in moved:
            times[index] += DAY
        if moved:
            done = f"times in {title!r} that fit the shift only the next morning are read so"
            self.findings.note("", done, _HOW_TO_KEEP)

    def adjust_vehicle_windows(self, windows: Sequence[Window]) -> None:
        """Move those windows of vehicles, such as a break's, that fit only the next morning."""
        shifts = defaultdict(set)
        for vehicle, home, end in self.vehicle_ends:
            shifts[vehicle.get("row")].add(self._shift(vehicle, home, end))
        moved = []
        for window in windows:
            today, tomorrow = _fits(
                np.array([window.opens]), np.array([window.closes]), shifts[window.row]
            )
            if (tomorrow[0] and not today[0]) or (self._morning_follows and window.closes <= NOON):
                window.opens += DAY
                window.closes += DAY
                moved.append(window)
        if moved:
            rows = moved[0].table.row_numbers(sorted({window.row for window in moved}))
            done = f"windows that fit the shift only the next morning are read so: rows {rows}"
            moved[0].table.note(done, _HOW_TO_KEEP)

    def _shift(
        self, vehicle: dict[str, Any], home: int | None = None, end: int | None = None
    ) -> tuple[float, float]:
        """A vehicle's hours, narrowed by those of the depots that are given."""
        start = vehicle.get("earliest", 0.0)
        finish = vehicle.get("latest", math.inf)
        if home is not None:
            start = max(start, np.nan_to_num(self.opens[home]))
        if end is not None and vehicle.get("returns", True):
            finish = min(finish, self.closes[end])
        return start, finish

    def _align_vehicles_and_depots(self) -> None:
        """Move shifts that fit their depot's hours only the next morning, and the reverse."""
        moved = []
        for vehicle, home, _ in self.vehicle_ends:
            start, finish = self._shift(vehicle)
            hours = np.nan_to_num(self.opens[home]), self.closes[home]
            today, tomorrow = _fits(np.array([start]), np.array([finish]), {hours})
            if tomorrow[0] and not today[0]:
                vehicle["earliest"] = start + DAY * (start > 0)
                vehicle["latest"] = finish + DAY
                moved.append(quoted(vehicle.get("name") or "the vehicle"))
        if moved:
            done = f"these shifts fit their depot's hours only the next morning: {listed(moved)}"
            self.findings.note("", f"{done}, and are read so", _HOW_TO_KEEP)
        self._fit(self.is_home, {self._shift(vehicle) for vehicle, _, _ in self.vehicle_ends})

    def _fit(self, chosen: Any, shifts: set[tuple[float, float]]) -> None:
        """Move the `chosen` places' windows that fit a shift only the next morning."""
        opens = np.nan_to_num(self.opens)
        today, tomorrow = _fits(opens, self.closes, shifts)
        # "Not before 1:00" would bind nobody in a shift from 21:00 to 5:00.
        has_no_effect = (self.closes == math.inf) & (opens > 0) & ~self.is_home
        for start, finish in shifts:
            has_no_effect &= (opens < start) & (start >= NOON and (DAY < finish < start + DAY))
        self._move(
            chosen & tomorrow & (~today | has_no_effect), "fit the shift only the next morning"
        )
        doubtful = chosen & ~self.is_home & today & tomorrow & (self.closes < DAY - 1)
        if (doubtful & (opens > 0)).any() and all(end - start < DAY for start, end in shifts):
            self.findings.note(
                "",
                "these windows fit a shift on either side of midnight, and are taken as the first "
                f"day's: {self._names(doubtful & (opens > 0))}",
                "write 2:00 of the next day as 26:00",
            )

    def _without_shifts(self) -> None:
        """Where no shift has a start, assume a night if that saves a whole day of waiting."""
        morning = self.closes <= NOON
        evening = self.opens >= NOON
        if not morning.any() or not evening.any() or (self.opens >= DAY).any():
            return
        first_evening = self.opens[evening].min()
        ends = [self._shift(*trip)[1] for trip in self.vehicle_ends]
        by_day = ((self.closes > NOON) & (self.closes < first_evening)).any()
        if by_day or all(NOON < end <= DAY for end in ends):
            return
        last_evening = np.where(self.closes < math.inf, self.closes, self.opens)[evening].max()
        day = first_evening - self.closes[morning].max()
        night = DAY + np.fmin(self.opens, self.closes)[morning].min() - last_evening
        if day >= 12 * HOUR and night <= 6 * HOUR:
            remedy = "give the depot an opening time, such as 0:00, to say otherwise"
            self._move(morning, "seem to follow the evening's on the next morning", remedy)
            self._morning_follows = True
            for vehicle, _, _ in self.vehicle_ends:
                if vehicle.get("latest", math.inf) <= NOON:
                    vehicle["latest"] += DAY
        elif day > max(night, 8 * HOUR):
            self.findings.note(
                "",
                f"these windows are taken as the morning before the others: {self._names(morning)}",
                "for a night shift, give the depot an opening time, or write 2:00 as 26:00",
            )

    def _move(self, chosen: Any, reason: str, remedy: str = _HOW_TO_KEEP) -> None:
        if chosen.any():
            self.opens[chosen] += DAY
            self.closes[chosen] += DAY
            done = f"these windows {reason}, and are read so: {self._names(chosen)}"
            self.findings.note("", done, remedy)

    def _names(self, chosen: Any) -> str:
        ids = dict.fromkeys(self.ids[index] for index in np.flatnonzero(chosen).tolist())
        return listed([quoted(id) for id in ids])


def _fits(opens: Any, closes: Any, shifts: set[tuple[float, float]]) -> tuple[Any, Any]:
    """For each window, whether it meets some shift as it is, and whether it does a day later."""
    today, tomorrow = np.zeros((2, len(opens)), bool)
    for start, end in shifts:
        today |= (opens <= end) & (closes >= start)
        assumed_end = start + _LONGEST_SHIFT if end == math.inf else end
        tomorrow |= (opens + DAY < assumed_end) & (closes + DAY >= start)
    return today, tomorrow
