"""The fields that constraints add to the tables. Each constraint's class declares them."""

import math
from collections.abc import Iterator, Mapping, Sequence

from tabukit.plugins.sheets.columns.headings import Vocabulary, heading, numbered
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import shown
from tabukit.plugins.sheets.problem.windows import time_entries
from tabukit.plugins.sheets.problem.windows.time_entries import CLOSES, OPENS, TimeEntry
from tabukit.routing import Column, Constraint

Columns = Mapping[str, Column]  # by field
Classes = Sequence[type[Constraint]]
ROLES = {"stop": "stops", "vehicle": "fleet"}
# What the two columns of a span may be called, where {} is a name of the span.
_HEADINGS_OF_ENDS = {
    "opens": "{} start, {} from, {} earliest, {} earliest start, {} opens, earliest {}, "
    "earliest {} start",
    "closes": "{} end, {} to, {} until, {} latest, {} latest start, {} closes, latest {}, "
    "latest {} start",
}


class ConstraintFields:
    """The `vocabularies` of the tables, with a field for each column of a constraint.

    A heading that a table already knows keeps its meaning. If two constraints share a heading, the
    later constraint gets it. A column of spans has two more fields, for the spans' starts and ends.
    A number in a heading, as in `break 2`, means a further instance of a `repeatable` constraint,
    and a further span for any other constraint.
    """

    def __init__(self, classes: Classes, vocabularies: Mapping[str, Vocabulary]) -> None:
        self.vocabularies = dict(vocabularies)
        self.by_class: dict[type[Constraint], dict[str, Column]] = {}
        for cls in (cls for cls in classes if issubclass(cls, Constraint)):
            self.by_class[cls] = {}
            for column in (column for column in cls.columns.values() if column.owner in ROLES):
                role = ROLES[column.owner]
                known = self.vocabularies[role]
                field = f"{cls.name}_{column.name}" if column.name in known.fields else column.name
                names = {
                    key: _not_taken(spellings, vocabularies[role])
                    for key, spellings in _names(cls, field, column).items()
                }
                repeats = cls.repeatable or column.kind == "spans"
                self.vocabularies[role] = known.extended(**names).with_numbers([*names] * repeats)
                self.by_class[cls][field] = column

    def instances(self, tables: Mapping[str, Table]) -> Iterator[tuple[type[Constraint], Columns]]:
        """Each class with its columns by field. A repeatable class comes once for each number."""
        for cls, columns in self.by_class.items():
            found = {1}
            if cls.repeatable:
                for field, column in columns.items():
                    if (table := tables.get(ROLES[column.owner])) is not None:
                        found.update(table.numbers_of(_with_ends(field)))
            for number in sorted(found):
                yield cls, {numbered(field, number): column for field, column in columns.items()}

    def spans(self, tables: Mapping[str, Table]) -> list[TimeEntry]:
        """The starts and ends of all spans that the tables give to constraints."""
        found = []
        for cls, columns in self.by_class.items():
            for field, column in columns.items():
                if column.kind != "spans" or (table := tables.get(ROLES[column.owner])) is None:
                    continue
                for number in table.numbers_of(_with_ends(field)):
                    fields = [numbered(name, number) for name in _with_ends(field)]
                    constraint_field = fields[-1] if cls.repeatable else field
                    found += time_entries.read_constraint_spans(
                        table, constraint_field, fields, number
                    )
                    _note_meaning(table, fields[CLOSES], column)
        return found

    def lengths(self, role: str) -> dict[str, Column]:
        """A table's columns of lengths of time, by field."""
        return {field: column for owner, field, column in self.holding("duration") if owner == role}

    def holding(self, what: str) -> Iterator[tuple[str, str, Column]]:
        """The table, field and column of each column of numbers whose `holds` is `what`."""
        for columns in self.by_class.values():
            for field, column in columns.items():
                if (column.kind, column.holds) == ("number", what):
                    yield ROLES[column.owner], field, column

    def times(self, tables: Mapping[str, Table]) -> list[tuple[Table, str, int]]:
        """The table and field of each column of single times, and OPENS or CLOSES.

        A column whose blank means infinity is a deadline, and so is read like a window's end.
        """
        return [
            (tables[role], field, CLOSES if column.default == math.inf else OPENS)
            for role, field, column in self.holding("time")
            if field in tables.get(role, ())
        ]

    def amounts(self) -> list[str]:
        """The fields of the stops whose values may add up, so that a merged cell is ambiguous."""
        columns = (item for declared in self.by_class.values() for item in declared.items())
        return [
            field
            for field, column in columns
            if (column.owner, column.kind) == ("stop", "number") and column.holds in ("", "load")
        ]


def _with_ends(field: str) -> list[str]:
    """The fields for the starts of spans, for their ends, and for whole spans."""
    return [*(f"{field}_{end}" for end in _HEADINGS_OF_ENDS), field]


def _names(cls: type[Constraint], field: str, column: Column) -> dict[str, list[str]]:
    """The headings of a column's field, and those of its ends' if it holds spans."""
    spelled = (column.label, *column.headings, f"{cls.name} {column.label}")
    names = {field: [name.casefold().replace("_", " ") for name in spelled]}
    stems = dict.fromkeys(s for name in names[field] for s in (name, name.removesuffix(" window")))
    if column.kind == "spans":
        for end, forms in _HEADINGS_OF_ENDS.items():
            names[f"{field}_{end}"] = [form.format(s) for s in stems for form in forms.split(", ")]
    return names


def _not_taken(names: list[str], vocabulary: Vocabulary) -> str:
    """Those of the `names` that mean nothing in the `vocabulary` yet, joined by commas."""
    return ", ".join(
        name for name in names if not (found := vocabulary.field(name)) or found.guessed
    )


def _note_meaning(table: Table, closing: str, column: Column) -> None:
    """Say how `break end` is read, since it may be meant as the time when the break is over."""
    if (index := table.index_of(closing)) in table.used and index is not None and column.help:
        key = heading(shown(table.meaning(index))).key
        if "latest" not in key and "window" not in key:
            table.note(f"{table.title(index)!r} is read as the end of {column.help}")
