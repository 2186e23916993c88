"""What a reader does with input that it cannot simply honor.

Nothing that could change a problem is dropped or guessed in silence. Every reader reports to a
`Findings`, which holds the rule:

| The input                                                  | Outcome                       |
| ---------------------------------------------------------- | ----------------------------- |
| has one meaning, which is supported                        | honored, in silence           |
| has no meaning, several likely ones, or an unsupported one | `error`, with the true reason |
| has one likely meaning                                     | `note`: read so, and said     |
| was read as it stands, but a plan may well be wrong        | `warn`                        |
| has a name that the reader does not know                   | `unknown` chooses among these |
"""

import difflib
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from tabukit.engine.support.errors import InputError

_MOST_ERRORS_IN_FULL = 100  # errors beyond these are listed by column, with their rows only
_MISSPELLED = 0.82  # a name that is this similar to a known one was probably meant to be it


class Error(NamedTuple):
    """One reason to refuse the input."""

    where: str  # the sheet or the second file, if any
    row: int | None
    column: str
    message: str

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        place = ", ".join(filter(None, (self.where, row, self.column)))
        return f"{place}: {self.message}" if place else self.message


class Findings:
    """Collects what a reader finds wrong or doubtful, so that the user sees everything at once.

    In each method, `where` names the sheet, the second file or the line, and may be empty.
    """

    errors: list[Error]
    """The errors so far. Each has the fields `where`, `row`, `column` and `message`."""
    notes: list[str]
    """The notes and warnings so far, for `Problem.notes`."""

    def __init__(self) -> None:
        self.errors = []
        self.notes = []

    def error(self, where: str, row: int | None, column: str, message: str) -> None:
        """Record a reason to refuse the input. `raise_errors` raises it later.

        Args:
            where: the sheet, the second file or the line; may be empty.
            row: the row's number as the user sees it, or None.
            column: the column's heading; may be empty.
            message: what is wrong, and how to mend it.
        """
        self.errors.append(Error(where, row, column, message))

    def note(self, where: str, done: str, remedy: str = "") -> None:
        """Record how something doubtful was read.

        Args:
            where: the sheet, the second file or the line; may be empty.
            done: what the reader did.
            remedy: how the user can have it read otherwise.
        """
        self._add("", where, done, remedy)

    def warn(self, where: str, done: str, remedy: str) -> None:
        """Record a note that starts with "warning: ", because a solution may well be wrong.

        Args:
            where: the sheet, the second file or the line; may be empty.
            done: what the reader did.
            remedy: how the user can have it read otherwise.
        """
        self._add("warning: ", where, done, remedy)

    def unknown(
        self, where: str, what: str, name: str, known: Iterable[str], remedy: str, rule: bool
    ) -> bool:
        """Warn of a name that the reader ignores, if it looks like a rule or a misspelling.

        Args:
            where: the sheet, the second file or the line; may be empty.
            what: how the message refers to the name, as in "the column 'range'".
            name: the ignored name.
            known: the names that the reader knows. If there are none, it does not warn.
            remedy: what the user can do. The word NEAREST in it is replaced with the most similar
                known name.
            rule: whether the name looks like a rule. If so, it need not resemble a known name.

        Returns:
            Whether it warned. If it did not, a note is enough.
        """
        close = difflib.get_close_matches(name, list(known), 1, 0.0 if rule else _MISSPELLED)
        if close:
            done = f"{what} is ignored, so a plan may not keep to it"
            self.warn(where, done, remedy.replace("NEAREST", close[0]))
        return bool(close)

    def _add(self, prefix: str, where: str, done: str, remedy: str) -> None:
        text = prefix + f"{where}: " * bool(where) + done + f"; {remedy}" * bool(remedy)
        if text not in self.notes:
            self.notes.append(text)

    def raise_errors(self) -> None:
        """Raise one `InputError` that lists all errors by table and row, if there are any."""
        tables = list(dict.fromkeys(error.where for error in self.errors))
        errors = sorted(self.errors, key=lambda error: (tables.index(error.where), error.row or 0))
        if len(errors) == 1:
            raise InputError(str(errors[0]))
        lines = [str(error) for error in errors[:_MOST_ERRORS_IN_FULL]]
        rest = defaultdict(list)
        for error in errors[_MOST_ERRORS_IN_FULL:]:
            rest[error.where, error.column].append(error)
        for (where, column), alike in rest.items():
            rows = ranges(error.row for error in alike if error.row is not None)
            example = f"{len(alike):,} more, in rows {rows}, such as: {alike[0].message}"
            lines.append(str(Error(where, None, column, example) if rows else alike[0]))
        if lines:
            raise InputError("\n  ".join([f"there are {len(errors):,} errors.", *lines]))


def ranges(rows: Iterable[int]) -> str:
    """The ascending numbers `rows` as text for a message, as in "2-5, 9"."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and row <= runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    return listed([f"{first}-{last}" if first < last else str(first) for first, last in runs], 50)


def listed(items: list[str], most: int = 20) -> str:
    """The first `most` of the `items` as text for a message, as in "a, b and 3 more"."""
    return ", ".join(items[:most]) + f" and {len(items) - most:,} more" * (len(items) > most)
