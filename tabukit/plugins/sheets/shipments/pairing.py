"""Which rows of the stops' table are the two ends of a shipment, and whether they agree."""

import math
from collections.abc import Container, Sequence
from typing import Any

import attrs

from tabukit.plugins.sheets import numbers
from tabukit.plugins.sheets.grid import quoted, shown
from tabukit.plugins.sheets.nights import NOON
from tabukit.plugins.sheets.table import Table

BY_ROW = "there is no id column, so stops go by their row numbers"


@attrs.frozen
class Pairing:
    """The stops of a table that has shipments. Each list goes by the table's rows, of which a
    shipment has two by now, however it was written."""

    table: Table
    ids: list[str]
    labels: list[str]
    pairs: list[tuple[int, int]]  # the rows of each pickup and its delivery
    sites: list[str] | None  # what the matrices call each stop's place, if not by its id
    lone_pickups: Sequence[int] = ()  # rows with one place of two, which a depot's may be
    lone_deliveries: Sequence[int] = ()

    @property
    def paired(self) -> set[int]:
        return {row for pair in self.pairs for row in pair}

    def deliveries(self) -> list[str | None]:
        """At each pickup, the id of its delivery."""
        seconds = dict(self.pairs)
        return [self.ids[seconds[row]] if row in seconds else None for row in range(len(self.ids))]

    def sizes(self, column: str | int) -> list[float]:
        """A column of loads. A delivery may state its shipment's size with a minus sign."""
        number = self.table.number(column)
        cells = self.table.peek(column)

        def signed(cell: Any) -> float:
            value = number(cell)
            return math.copysign(numbers.within(abs(value), cell), value)

        values = self.table.read(column, signed, 0.0)
        seconds = {second for _, second in self.pairs}
        for row, value in enumerate(values):
            if value < 0 and row not in seconds:
                self.table.error(row, column, f"{quoted(cells[row])} must be at least 0")
        sizes = [abs(value) for value in values]
        self.require_agreement(column, sizes, 0.0)
        return sizes

    def require_agreement(self, column: str | int, values: Sequence[float], blank: float) -> None:
        """A shipment has one size and one prize, which either row may leave blank."""
        for first, second in self.pairs:
            if len({values[first], values[second]} - {blank}) > 1:
                message = (
                    f"this is {values[second]:.10g}, and {values[first]:.10g} at its pickup in row "
                    f"{self.table.rows[first][0]}; give one, or the same in both"
                )
                self.table.error(second, column, message)

    def require_blank(self, column: str) -> None:
        """Refuse amounts for the depot in a shipment's rows, where they would count twice."""
        cells = self.table.peek(column)
        for row in sorted(self.paired):
            if not numbers.is_blank(cells[row]) and shown(cells[row]).strip("0.,"):
                message = (
                    "this would be carried besides the shipment; if it is the shipment's size, "
                    f"give {self.table.option(column, 'demand')}"
                )
                self.table.error(row, column, message)

    def check_windows(self, opens: Any, closes: Any, clock: bool) -> None:
        def show(time: float) -> str:
            return "{}:{:02}".format(*divmod(round(time), 60)) if clock else f"{time:.10g}"

        # After other errors, the windows of a night have not been moved past midnight.
        unsettled = bool(self.table.findings.errors)
        for first, second in self.pairs:
            if closes[second] < opens[first]:
                if unsettled and closes[second] <= NOON <= opens[first]:
                    continue
                number = self.table.rows[first][0]
                where = f" in row {number}" * (number != self.table.rows[second][0])
                message = (
                    f"the delivery's window closes at {show(closes[second])}, before that of its "
                    f"pickup{where} opens at {show(opens[first])}"
                )
                self.table.error(second, "", message)

    def check_depots(self, bases: Container[str]) -> None:
        """`bases` are the ids of the places where vehicles start or end."""
        for row in sorted(self.paired):
            if self.ids[row] in bases:
                message = (
                    "this is a shipment, so it cannot be the depot; add a row with the type depot, "
                    "or give --depots FILE"
                )
                self.table.error(row, "", message)
        for row in self.lone_pickups:
            if self.ids[row] not in bases:
                message = (
                    "this has a pickup and no delivery; give the delivery's place, which may be "
                    "the depot's"
                )
                self.table.error(row, "", message)
        if rows := [row for row in self.lone_deliveries if self.ids[row] not in bases]:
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
        ids[row] = labels[row] or "depot" * (row in depots)
        if not ids[row] and "id" in table:
            table.error(row, "id", "a value is needed")
        elif not ids[row]:
            ids[row] = str(table.rows[row][0])
            table.note(BY_ROW)
