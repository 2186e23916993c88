"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Iterable

from tabukit.plugins.sheets.files.grid import Cell, quoted, text_of

LARGEST = 1e15
KM_PER_MILE = 1.609344
_BLANKS = {"-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"}
_INFINITE = {"inf", "+inf", "infinity", "\u221e", "unlimited", "no limit"}
_YES = {"yes", "y", "true", "1", "1.0", "x", "ja", "oui", "si", "s\u00ed", "wahr", "vrai", "\u2713"}
NO = {"no", "n", "false", "0", "0.0", "nein", "non", "falsch", "faux"}
TRUTHS = _YES | NO
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,250 may be 1250 or 1.25
_PLAIN = re.compile(r"-?\d{1,15}(?:\.(?:\d\d?|\d{4,20}))?", re.ASCII)  # the usual case
_FORMS = {  # by decimal mark, a number with optional separators of thousands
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
    """The decimal mark that these cells show beyond doubt; None if they show neither, or both."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in marks)):
            text = _bare(cell)
            if not _AMBIGUOUS.fullmatch(text):
                marks |= {mark for mark, form in _FORMS.items() if form.fullmatch(text)}
    return marks.pop() if len(marks) == 1 else None


def number(cell: Cell, mark: str | None, comma_is_likely: bool = False) -> float:
    """A cell's number. It raises `ValueError` if the cell has none, or is ambiguous.

    The decimal `mark` decides what 1,250 and 1.250 are. Without it, 1,250 is refused. So is 1.250
    if the file probably comes from a country with decimal commas.
    """
    if type(cell) is float:
        return cell
    if type(cell) is int and abs(cell) <= LARGEST:
        return float(cell)
    if type(cell) is str and _PLAIN.fullmatch(cell):
        return float(cell)
    text = _bare(text_of(cell))
    if text in _INFINITE:
        return math.inf
    if _AMBIGUOUS.fullmatch(text):
        if mark is None and ("," in text or comma_is_likely):
            raise ValueError(
                f"{quoted(cell)} may be {re.sub('[.,]', '', text)} or {text.replace(',', '.')}; "
                "say which with --decimal point or --decimal comma"
            )
        marks = mark or "."
    else:
        marks = ".,"
    if len(text) < 400:
        for candidate in marks:
            if _FORMS[candidate].fullmatch(text):
                try:
                    return float(re.sub(rf"[^\de+\-{candidate}]", "", text).replace(",", "."))
                except ValueError:
                    break
    raise ValueError(f"{quoted(cell)} is not a number")


def checked_amount(value: float, cell: Cell, allow_infinity: bool = False) -> float:
    """The `value` of a `cell`, which must be from 0 to 1e15, or infinite if that is allowed."""
    if not (0 <= value <= LARGEST or (allow_infinity and value > 0)):
        raise ValueError(f"{quoted(cell)} must be {'at most 1e15' if value > 0 else 'at least 0'}")
    return value


def yes_or_no(cell: Cell) -> bool:
    if (text := text_of(cell).lower()) not in TRUTHS:
        raise ValueError(f"{quoted(cell)} must be yes or no")
    return text in _YES


def _bare(text: str) -> str:
    """Text without a currency sign, or the apostrophe that marks a number as text."""
    text = unicodedata.normalize("NFKC", text)
    return " ".join(text.lower().replace("\u2212", "-").strip("'$\u20ac\u00a3\u00a5").split())
