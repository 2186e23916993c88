"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Iterable

from tabukit.plugins.sheets.grid import Cell, quoted, text_of

LARGEST = 1e15
_BLANKS = {"-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"}
_ENDLESS = {"inf", "+inf", "infinity", "\u221e", "unlimited", "no limit"}
_YES = {"yes", "y", "true", "1", "1.0", "x", "ja", "oui", "si", "s\u00ed", "wahr", "vrai", "\u2713"}
NO = {"no", "n", "false", "0", "0.0", "nein", "non", "falsch", "faux"}
TRUTHS = _YES | NO
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or one and a bit
_PLAIN = re.compile(r"-?\d{1,15}(?:\.(?:\d\d?|\d{4,20}))?", re.ASCII)  # most cells, and not _EITHER
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{2,3}})*[{group} '\u2019]\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def is_blank(cell: Cell) -> bool:
    """Whether a cell that could hold a number or a time says that it has none."""
    return cell is None or (isinstance(cell, str) and cell.lower() in _BLANKS)


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark that these cells show beyond doubt, if they show one only."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in marks)):
            text = _bare(cell)
            if not _EITHER.fullmatch(text):
                marks |= {mark for mark, form in _FORMS.items() if form.fullmatch(text)}
    return marks.pop() if len(marks) == 1 else None


def number(cell: Cell, mark: str | None, comma_country: bool = False) -> float:
    """Any number. `mark` settles 1,250 and 1.250; without it, only the latter may be guessed."""
    if type(cell) is float:
        return cell
    if type(cell) is int and abs(cell) <= LARGEST:
        return float(cell)
    if type(cell) is str and _PLAIN.fullmatch(cell):
        return float(cell)
    text = _bare(text_of(cell))
    if text in _ENDLESS:
        return math.inf
    if _EITHER.fullmatch(text):
        if mark is None and ("," in text or comma_country):
            raise ValueError(
                f"{quoted(cell)} may be {re.sub('[.,]', '', text)} or {text.replace(',', '.')}; "
                "say which with --decimal point or --decimal comma"
            )
        marks = mark or "."
    else:
        marks = ".,"
    for one in marks if len(text) < 400 else "":
        if _FORMS[one].fullmatch(text):
            try:
                return float(re.sub(rf"[^\de+\-{one}]", "", text).replace(",", "."))
            except ValueError:
                break
    raise ValueError(f"{quoted(cell)} is not a number")


def within(value: float, cell: Cell, endless: bool = False) -> float:
    """An amount is from 0, and finite unless it is a limit."""
    if not (0 <= value <= LARGEST or (endless and value > 0)):
        raise ValueError(f"{quoted(cell)} must be {'at most 1e15' if value > 0 else 'at least 0'}")
    return value


def truth(cell: Cell) -> bool:
    if (text := text_of(cell).lower()) not in TRUTHS:
        raise ValueError(f"{quoted(cell)} must be yes or no")
    return text in _YES


def _bare(text: str) -> str:
    """Without a currency, or the apostrophe that marks a number as text."""
    text = unicodedata.normalize("NFKC", text)
    return " ".join(text.lower().replace("\u2212", "-").strip("'$\u20ac\u00a3\u00a5").split())
