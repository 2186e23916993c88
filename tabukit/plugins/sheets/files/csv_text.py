"""CSV files, with whichever separator they were saved with."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Generator
from functools import partial
from itertools import chain, islice

from tabukit import InputError
from tabukit.plugins.sheets.files.grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Grid,
    Row,
    cleaned,
)

_SEPARATORS = "\t;,| "  # in a tie the first wins, since commas may be decimal
SAMPLE_SIZE = 200_000  # the separator is detected from this many characters
_END = "\0"  # no text holds this, so it can mark where the text ends
_FILLED = re.compile(r"\w[^\n]*")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def grid_of(
    text: str, score: Callable[[Grid], int] = lambda grid: 0, lenient: bool = False
) -> Grid:
    """The grid under the separator with the highest `score`, or else the most regular rows.

    A `lenient` grid ends at the first damaged row, and raises no error.
    """
    if stated := re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', text):
        return _grid(text[stated.end() :], stated[1] if stated[1] in _SEPARATORS else ",", lenient)

    def rank(separator: str) -> tuple[int, int]:
        sample = _grid(text[:SAMPLE_SIZE], separator, lenient=True)
        widths = Counter(len(cells) for _, cells in sample.head if len(cells) > 1)
        return score(sample), max(widths.values(), default=0)

    present = [separator for separator in _SEPARATORS if separator in text[:SAMPLE_SIZE]]
    ranks = {separator: rank(separator) for separator in present}
    if " " in ranks and any(ranks[separator][0] > 1 for separator in present[:-1]):
        del ranks[" "]
    best = max(ranks, key=ranks.__getitem__, default=",")
    # In a single column, a space is part of a name.
    return _grid(text, "," if best == " " and ranks[best][0] == 1 else best, lenient)


def _grid(text: str, separator: str, lenient: bool = False) -> Grid:
    rows = partial(_until_damaged if lenient else _rows, text, separator)
    surplus = islice(_FILLED.finditer(text), MAX_ROWS + HEAD_ROWS, None)
    long = len(text) > MAX_ROWS and next(surplus, None) is not None
    return Grid(rows, separator=separator, open_ended=not text.endswith("\n"), long=long)


def _until_damaged(text: str, separator: str) -> Generator[Row, None, None]:
    try:
        yield from _rows(text, separator)
    except InputError:
        return


def _rows(text: str, separator: str) -> Generator[Row, None, None]:
    number = 0
    cells = 0
    width = 2

    def line(found: re.Match[str]) -> str:
        if text.count(separator, *found.span()) >= MAX_COLUMNS:
            raise InputError(f"row {number + 1}: the limit is {MAX_COLUMNS:,} columns")
        return found[0].strip(" \n") + "\n" if separator == " " else found[0]

    lines = chain(map(line, _LINE.finditer(text)), [_END])
    try:
        for fields in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            if fields == [_END]:
                return
            number += 1
            cells += max(len(fields), 2)
            if cells > MAX_CELLS * 1.01:  # a matrix has its labels besides
                raise InputError(f"row {number}: the limit is {MAX_CELLS:,} cells")
            joined = "".join(fields)
            if ("\n" in joined or _END in joined) and _has_unclosed_quote(fields, separator, width):
                raise InputError(f'row {number}: a quotation mark (") is opened and not closed')
            if cleaned(joined):
                width = max(width, len(fields))
                if '="' in joined:  # how exports keep a spreadsheet from dropping leading zeros
                    fields = [re.sub(r'^="([^"]*)"$', r"\1", field) for field in fields]
                yield number, [cleaned(field) for field in fields]
    except csv.Error as error:
        raise InputError(
            f'row {number + 1}: {error}. Is a quotation mark (") not closed?'
        ) from None


def _has_unclosed_quote(fields: list[str], separator: str, width: int) -> bool:
    """A cell may hold line breaks, but not the text's end or as many separators as a row has."""
    return any(
        field.endswith(_END) or ("\n" in field and field.count(separator) >= max(width - 1, 3))
        for field in fields
    )
