"""Optional columns: those that the first release ignored, and that the user has not asked for."""

from collections.abc import Container, Mapping
from typing import Any

import attrs

from tabukit.plugins.sheets.columns.constraint_fields import ConstraintFields
from tabukit.plugins.sheets.columns.fields import STRICT
from tabukit.plugins.sheets.columns.headings import IGNORE, heading, numbered, spelling, unnumbered
from tabukit.plugins.sheets.columns.shipment_fields import AXES
from tabukit.plugins.sheets.columns.table import ENDS, Table
from tabukit.plugins.sheets.files.grid import Cell, quoted, shown
from tabukit.tools import Findings

_LATER_UNITS = ("hhmm", "unix", "epoch")  # the first release knew no heading that ends in these
_DEFINING_PARTS = ("position", "shipment ends", "shipment", "id", "name")


@attrs.frozen(eq=False)
class OptionalColumn:
    """A column that has a meaning, but that a table may be read without."""

    role: str  # of its table
    table: Table
    index: int
    part: str  # shared by columns that mean nothing apart, such as a span's start and end
    rule: str  # shared by the columns of one constraint
    is_shared: bool  # whether another table has its heading too

    @property
    def heading(self) -> str:
        return shown(self.table.header[self.index])

    @property
    def defines_stops(self) -> bool:
        """Whether it says who or where the places are, rather than giving a rule for them."""
        return self.role != "fleet" and self.part in _DEFINING_PARTS

    def has(self, error: Any) -> bool:
        """Whether one of a `Findings`' errors names this column."""
        return (error.where, error.column) == (self.table.where, self.table.title(self.index))

    def explain(self, error: Any) -> str:
        """An error that this column causes, with the column's cell in the error's row."""
        if self.has(error):
            return f"row {error.row}: {error.message}"
        if error.where == self.table.where:
            for (number, _), cell in zip(self.table.rows, self.table.cells(self.index)):
                if number == error.row and cell is not None:
                    return f"with {quoted(cell)} in it, {error._replace(where='')}"
        return f"with it, {error}"

    def warn(self, findings: Findings, reason: str) -> None:
        """Say that the column is left out, why, and what the user can do."""
        title = self.table.title(self.index)
        scope = f"{self.role}:" if self.is_shared else ""
        option = f"{scope}{self.heading[:100]}={IGNORE}"
        findings.warn(
            self.table.where,
            f"the column {title!r} is ignored, so a plan may not keep to it: {reason}",
            f"correct that to use the column, or give --column {option!r} if it is no rule",
        )


def optional_columns(
    tables: Mapping[str, Table], fields: ConstraintFields, asked_for: Container[str]
) -> list[OptionalColumn]:
    """The optional columns of the `tables`. Other options have `asked_for` some fields."""
    constraints = {field: cls.name for cls, own in fields.by_class.items() for field in own}
    found = []
    for role, table in tables.items():
        others = (cell for other in tables.values() if other is not table for cell in other.header)
        other_headings = {spelling(shown(cell)) for cell in others}
        meanings = {index: match.field for index, match in table.matches.items()} | table.inferred
        for index, field in sorted(meanings.items()):
            cell = table.header[index]
            if table.is_chosen(index) or field in asked_for or _is_strict(role, cell):
                continue
            part = _part(field)
            rule = constraints.get(part.partition(" ")[0], part)
            is_shared = spelling(shown(cell)) in other_headings
            found.append(OptionalColumn(role, table, index, part, rule, is_shared))
    return found


def _is_strict(role: str, cell: Cell) -> bool:
    match = STRICT[role].field(cell)
    return bool(match and not match.guessed and not heading(cell).key.endswith(_LATER_UNITS))


def _part(field: str) -> str:
    """A name that is the same for fields that mean nothing without each other."""
    if field in AXES:
        return "position"
    if field.startswith(tuple(f"{end}_" for end in ENDS)):
        return "shipment ends"
    name, number = unnumbered(field)
    name = name.removesuffix("_opens").removesuffix("_closes")
    return numbered(name, number)
