"""The columns that feed constraints. Each constraint's class says what they are."""

import math
from collections.abc import Iterator, Mapping, Sequence

from tabukit.plugins.sheets import entries
from tabukit.plugins.sheets.entries import CLOSES, OPENS, Entry
from tabukit.plugins.sheets.grid import shown
from tabukit.plugins.sheets.headings import Vocabulary, heading, numbered
from tabukit.plugins.sheets.table import Table
from tabukit.routing import Column, Constraint

Columns = Mapping[str, Column]  # by field
Classes = Sequence[type[Constraint]]
ROLES = {"stop": "stops", "vehicle": "fleet"}
# What the two columns of a span may be called, where {} is a name of the span.
_OF_ENDS = {
    "opens": "{} start, {} from, {} earliest, {} earliest start, {} opens, earliest {}, "
    "earliest {} start",
    "closes": "{} end, {} to, {} until, {} latest, {} latest start, {} closes, latest {}, "
    "latest {} start",
}


class Fields:
    """The `vocabularies` of the tables, with a field for each column of a constraint.

    A heading that the tables know keeps its meaning. Of two constraints, the later gets it.
    A column of spans has two more fields, for their ends. A number in a heading is that of a
    further instance if the constraint is `repeatable`, and else that of a further span.
    """

    def __init__(self, classes: Classes, vocabularies: Mapping[str, Vocabulary]) -> None:
        self.vocabularies = dict(vocabularies)
        self.of_class: dict[type[Constraint], dict[str, Column]] = {}
        for cls in (one for one in classes if issubclass(one, Constraint)):
            self.of_class[cls] = {}
            for column in (one for one in cls.columns.values() if one.owner in ROLES):
                role = ROLES[column.owner]
                known = self.vocabularies[role]
                field = f"{cls.name}_{column.name}" if column.name in known.fields else column.name
                names = {
                    one: _free(spellings, vocabularies[role])
                    for one, spellings in _names(cls, field, column).items()
                }
                repeats = cls.repeatable or column.kind == "spans"
                self.vocabularies[role] = known.extended(**names).with_numbers([*names] * repeats)
                self.of_class[cls][field] = column

    def instances(self, tables: Mapping[str, Table]) -> Iterator[tuple[type[Constraint], Columns]]:
        """Each class with its columns by field, and again for each number that it repeats with."""
        for cls, columns in self.of_class.items():
            found = {1}
            for field, column in columns.items() if cls.repeatable else ():
                if (table := tables.get(ROLES[column.owner])) is not None:
                    found.update(table.numbers_of(_with_ends(field)))
            for number in sorted(found):
                yield cls, {numbered(field, number): one for field, one in columns.items()}

    def spans(self, tables: Mapping[str, Table]) -> list[Entry]:
        """The ends of all spans that the tables have for constraints."""
        found = []
        for cls, columns in self.of_class.items():
            for field, column in columns.items():
                if column.kind != "spans" or (table := tables.get(ROLES[column.owner])) is None:
                    continue
                for number in table.numbers_of(_with_ends(field)):
                    own = [numbered(one, number) for one in _with_ends(field)]
                    listing = own[-1] if cls.repeatable else field
                    found += entries.read_listing(table, listing, own, number)
                    _note_meaning(table, own[CLOSES], column)
        return found

    def lengths(self, role: str) -> dict[str, Column]:
        """A table's columns of lengths of time, by field."""
        return {field: one for own, field, one in self.holding("duration") if own == role}

    def holding(self, what: str) -> Iterator[tuple[str, str, Column]]:
        """The columns of numbers that hold a "time" or a "load", each after its table and field."""
        for own in self.of_class.values():
            for field, column in own.items():
                if (column.kind, column.holds) == ("number", what):
                    yield ROLES[column.owner], field, column

    def times(self, tables: Mapping[str, Table]) -> list[tuple[Table, str, int]]:
        """The columns of times that the tables have. One whose blank is endless is a deadline."""
        return [
            (tables[role], field, CLOSES if column.default == math.inf else OPENS)
            for role, field, column in self.holding("time")
            if field in tables.get(role, ())
        ]

    def amounts(self) -> list[str]:
        """The fields of the stops whose values may add up, so that a merged cell is ambiguous."""
        columns = (item for own in self.of_class.values() for item in own.items())
        return [
            field
            for field, one in columns
            if (one.owner, one.kind) == ("stop", "number") and one.holds in ("", "load")
        ]


def _with_ends(field: str) -> list[str]:
    return [*(f"{field}_{end}" for end in _OF_ENDS), field]


def _names(cls: type[Constraint], field: str, column: Column) -> dict[str, list[str]]:
    """The headings of a column's field, and those of its ends' if it holds spans."""
    spelled = (column.label, *column.headings, f"{cls.name} {column.label}")
    names = {field: [name.casefold().replace("_", " ") for name in spelled]}
    stems = dict.fromkeys(s for name in names[field] for s in (name, name.removesuffix(" window")))
    for end, forms in _OF_ENDS.items() if column.kind == "spans" else ():
        names[f"{field}_{end}"] = [form.format(s) for s in stems for form in forms.split(", ")]
    return names


def _free(names: list[str], vocabulary: Vocabulary) -> str:
    return ", ".join(one for one in names if not (found := vocabulary.field(one)) or found.guessed)


def _note_meaning(table: Table, closing: str, column: Column) -> None:
    """`break end` may be meant as the time by which the break is over."""
    if (at := table.at(closing)) in table.used and at is not None and column.help:
        key = heading(shown(table.meaning(at))).key
        if "latest" not in key and "window" not in key:
            table.note(f"{table.title(at)!r} is read as the end of {column.help}")
