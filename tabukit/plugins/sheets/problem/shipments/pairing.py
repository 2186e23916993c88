"""Which rows of the stops' table are the two ends of a shipment, and whether they agree."""

import math
from collections.abc import Container, Sequence
from typing import Any

import attrs

from tabukit.plugins.sheets.cells import numbers
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import quoted, shown
from tabukit.plugins.sheets.problem.windows.night_shifts import NOON

NO_IDS_NOTE = "there is no id column, so stops go by their row numbers"


@attrs.frozen
class Pairing:
    """The stops of a table that has shipments.

    Each list has an entry for each row of the table. By now every shipment has two rows, however it
    was written.
    """

    table: Table
    ids: list[str]
    labels: list[str]
    pairs: list[tuple[int, int]]  # the rows of each pickup and its delivery
    sites: list[str] | None  # what the matrices call each stop's place, if not by its id
    lone_pickups: Sequence[int] = ()  # rows with only a pickup's place, which a depot may have
    lone_deliveries: Sequence[int] = ()  # rows with only a delivery's place

    @property
    def paired(self) -> set[int]:
        return {row for pair in self.pairs for row in pair}

    def deliveries(self) -> list[str | None]:
        """By row, the id of the delivery if the row is a pickup; else None."""
        deliveries = dict(self.pairs)
        return [
            self.ids[deliveries[row]] if row in deliveries else None for row in range(len(self.ids))
        ]

    def sizes(self, column: str | int) -> list[float]:
        """A column of loads. A delivery may state its shipment's size with a minus sign."""
        number = self.table.number_parser(column)
        cells = self.table.cells(column)

        def signed(cell: Any) -> float:
            value = number(cell)
            return math.copysign(numbers.checked_amount(abs(value), cell), value)

        values = self.table.read(column, signed, 0.0)
        deliveries = {delivery for _, delivery in self.pairs}
        for row, value in enumerate(values):
            if value < 0 and row not in deliveries:
                self.table.error(row, column, f"{quoted(cells[row])} must be at least 0")
        sizes = [abs(value) for value in values]
        self.require_agreement(column, sizes, 0.0)
        return sizes

    def require_agreement(self, column: str | int, values: Sequence[float], blank: float) -> None:
        """A shipment has one size and one prize, which either row may leave blank."""
        for pickup, delivery in self.pairs:
            if len({values[pickup], values[delivery]} - {blank}) > 1:
                message = (
                    f"this is {values[delivery]:.10g}, and {values[pickup]:.10g} at its pickup "
                    f"in row {self.table.rows[pickup][0]}; give one, or the same in both"
                )
                self.table.error(delivery, column, message)

    def require_blank(self, column: str) -> None:
        """Refuse amounts for the depot in a shipment's rows, where they would count twice."""
        cells = self.table.cells(column)
        for row in sorted(self.paired):
            if not numbers.is_blank(cells[row]) and shown(cells[row]).strip("0.,"):
                message = (
                    "this would be carried besides the shipment; if it is the shipment's size, "
                    f"give {self.table.option(column, 'demand')}"
                )
                self.table.error(row, column, message)

    def check_windows(self, opens: Any, closes: Any, clock: bool) -> None:
        """Refuse a delivery whose window closes before that of its pickup opens."""

        def show(time: float) -> str:
            return "{}:{:02}".format(*divmod(round(time), 60)) if clock else f"{time:.10g}"

        # After other errors, the windows of a night have not been moved past midnight.
        has_errors = bool(self.table.findings.errors)
        for pickup, delivery in self.pairs:
            if closes[delivery] < opens[pickup]:
                if has_errors and closes[delivery] <= NOON <= opens[pickup]:
                    continue
                number = self.table.rows[pickup][0]
                where = f" in row {number}" if number != self.table.rows[delivery][0] else ""
                message = (
                    f"the delivery's window closes at {show(closes[delivery])}, before that of its "
                    f"pickup{where} opens at {show(opens[pickup])}"
                )
                self.table.error(delivery, "", message)

    def check_depots(self, depot_ids: Container[str]) -> None:
        """Refuse shipments at depots, and pickups without a delivery.

        `depot_ids` are the places where vehicles start or end.
        """
        for row in sorted(self.paired):
            if self.ids[row] in depot_ids:
                message = (
                    "this is a shipment, so it cannot be the depot; add a row with the type depot, "
                    "or give --depots FILE"
                )
                self.table.error(row, "", message)
        for row in self.lone_pickups:
            if self.ids[row] not in depot_ids:
                message = (
                    "this has a pickup and no delivery; give the delivery's place, which may be "
                    "the depot's"
                )
                self.table.error(row, "", message)
        if rows := [row for row in self.lone_deliveries if self.ids[row] not in depot_ids]:
            self.table.note(
                f"with no pickup's place, these are delivered from the depot: "
                f"rows {self.table.row_numbers(rows)}"
            )


def stop_id(shipment: str, end: str) -> str:
    """What the pickup or the delivery of a shipment is called, if it has no id of its own."""
    return f"{shipment}-{end}"


def fill_ids(table: Table, ids: list[str], labels: Sequence[str], depots: Container[int]) -> None:
    """Give the rows without an id, such as the depot's among orders, their name or their number."""
    for row in (row for row, id in enumerate(ids) if not id):
        ids[row] = labels[row] or ("depot" if row in depots else "")
        if not ids[row] and "id" in table:
            table.error(row, "id", "a value is needed")
        elif not ids[row]:
            ids[row] = str(table.rows[row][0])
            table.note(NO_IDS_NOTE)
