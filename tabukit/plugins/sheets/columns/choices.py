"""The option `column`, by which the user says what headings mean."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tabukit import InputError
from tabukit.plugins.sheets.columns import loads
from tabukit.plugins.sheets.columns.headings import IGNORE, Vocabulary, folded, spelling
from tabukit.plugins.sheets.columns.shipment_fields import with_ends
from tabukit.plugins.sheets.files.grid import Cell, quoted, shown
from tabukit.tools import Findings, listed, suggest


class Choice(NamedTuple):
    """One HEADING=FIELD of the option."""

    heading: str
    field: str  # any name of a field, with a unit if need be, or IGNORE
    roles: tuple[str, ...]  # the tables that it may apply to


class Choices:
    """The user's choices, and the tables' `vocabularies` with those choices applied.

    A choice applies to each table that has the heading and knows the field. Its heading may start
    with the table that is meant, as in `fleet:name`.
    """

    def __init__(self, given: Any, vocabularies: Mapping[str, Vocabulary]) -> None:
        self._defaults = vocabularies
        self._choices = [self._choice(heading, field) for heading, field in _pairs(given)]
        self.vocabularies = {
            role: vocabulary.with_choices(
                {
                    spelling(choice.heading): choice.field
                    for choice in self._choices
                    if role in choice.roles
                }
            )
            for role, vocabulary in vocabularies.items()
        }

    def _choice(self, heading: str, field: str) -> Choice:
        roles = tuple(self._defaults)
        scope, _, rest = heading.partition(":")
        if scope in roles and rest:
            roles = (scope,)
            heading = rest
        if folded(field) == IGNORE:
            return Choice(heading, IGNORE, roles)
        if fitting_roles := tuple(role for role in roles if self._knows(role, field)):
            return Choice(heading, field, fitting_roles)
        names = {names[0] for role in roles for names in self._defaults[role].fields.values()}
        hint = suggest(field, {*names, "demand", "weight", "volume", IGNORE})
        raise InputError(f"--column {quoted(heading)}: there is no field {quoted(field)}. {hint}")

    def _knows(self, role: str, field: str) -> bool:
        vocabulary = self._defaults[role]
        found = (with_ends(vocabulary) if role == "stops" else vocabulary).field(field)
        return bool(found and not found.guessed) or loads.names_a_load(field, role)

    def require_found(self, headers: Mapping[str, Iterable[Cell]], findings: Findings) -> None:
        """Report each choice whose heading is in none of the `headers`, which are by table."""
        for choice in self._choices:
            cells = [
                cell for role in choice.roles for cell in headers.get(role, ()) if cell is not None
            ]
            if spelling(choice.heading) in {spelling(shown(cell)) for cell in cells}:
                continue
            if choice.field == IGNORE:
                findings.note(
                    "", f"--column: there is no column {quoted(choice.heading)} to ignore"
                )
                continue
            message = (
                f"--column: no table with the field {quoted(choice.field)} has a column "
                f"{quoted(choice.heading)}"
            )
            others = (
                f"; the headings are {listed([quoted(cell) for cell in cells])}" if cells else ""
            )
            findings.error("", None, "", message + others)


def _pairs(given: Any) -> list[tuple[str, str]]:
    """The headings and fields of a dict, or of one or more texts HEADING=FIELD."""
    if isinstance(given, Mapping):
        return [(shown(heading), shown(field)) for heading, field in given.items()]
    pairs = []
    for text in given if isinstance(given, list | tuple) else [given] * (given is not None):
        heading, _, field = str(text).rpartition("=")
        if not isinstance(text, str) or not heading.strip() or not field.strip():
            raise InputError(f"--column {quoted(text)} must have the form HEADING=FIELD")
        pairs.append((heading.strip(), field.strip()))
    return pairs
