"""Spans of time in one cell, such as 8:00-12:00."""

import re
from contextlib import suppress

from tabukit.plugins.sheets.cells import times
from tabukit.plugins.sheets.files.grid import Cell, quoted, text_of

_DASHES = [
    re.compile(r"(?i) (?:to|until|bis|-) |[\u2013\u2014~]|\.\."),
    re.compile("-"),
    re.compile("/"),
]
_COMMAS = re.compile(", |;")
_NUMBER = re.compile(r"(?i)\d[\d.,]*|inf")
_TIME = r"\d{1,6}(?:[:.h]\d\d){0,2} ?(?:[ap]\.?m\.?|h)?"
_SPAN = re.compile(rf"(?i){_TIME} ?(?:[-\u2013\u2014~]|to) ?{_TIME}")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SPAN_OR_OFFSET = re.compile(r"(?i)(.*?)(\d\d?:\d\d)(:[\d.]+)? ?-(\d\d):?(\d\d)?")
_LONGEST = 120  # characters
_BRACKETED = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_BETWEEN_SPANS = [re.compile(r"(?i)[;|&]| (?:and|or|\+|/) "), re.compile(r"(?i)[;|&,]| and ")]
_MAX_SPANS = 100  # in a cell


def split_list(cell: Cell) -> list[Cell]:
    """The spans that a cell lists, as in 8:00-10:00; 14:00-16:00, or else the cell alone."""
    if not isinstance(cell, str):
        return [cell]
    text = text_of(cell)
    if len(text) > _MAX_SPANS * _LONGEST:
        raise ValueError(f"{quoted(cell)} is too long for a list of {_MAX_SPANS} windows")
    splits = [pattern.split(text) for pattern in _BETWEEN_SPANS]
    for pattern in (_BRACKETED, _SPAN):
        if not pattern.sub("", text).strip("[]() ,;/"):
            splits.append(pattern.findall(text))
    for split in splits:
        parts = [part for part in map(str.strip, split) if part]
        if parts != [text] and parts and all(map(_is_span, parts)) and not _are_instants(parts):
            if len(parts) > _MAX_SPANS:
                raise ValueError(f"{quoted(cell)} has more than {_MAX_SPANS} windows")
            return list(parts)
    return [cell]


def _is_span(text: str) -> bool:
    with suppress(ValueError):
        ends = split_ends(text, required=True) or ()
        return any(ends) and all(_is_time(end) for end in ends if end)
    return False


def _are_instants(parts: list[str]) -> bool:
    """Whether these are the two ends of one span, each with an offset that looks like an end."""

    def is_instant(text: str) -> bool:
        with suppress(ValueError):
            if (found := times.moment(text)) and found.offset is not None:
                return not may_be_a_span(text) or -found.offset <= (found.minutes or 0)
        return False

    return len(parts) <= 2 and all(map(is_instant, parts))


def split_ends(cell: Cell, required: bool) -> tuple[str, str] | None:
    """The two ends of a span; None if the cell is no span.

    If a span is `required`, either end may be empty, and anything else raises `ValueError`.
    """
    text = text_of(cell).strip("[]()")[:_LONGEST]
    splits = [
        (text[: found.start()].strip(), text[found.end() :].strip())
        for pattern in [*_DASHES, *[_COMMAS] * required]
        for found in pattern.finditer(text)
    ]
    for ends in splits:
        if all(_is_time(end) or (required and not end) for end in ends):
            return _with_am_or_pm(*ends), ends[1]
    if (count := len(_SPAN.findall(_ISO_DATE.sub("", text)))) > 1:
        raise ValueError(
            f"{quoted(cell)} seems to hold {count} windows; write them as 8:00-10:00; 14:00-16:00"
        )
    if required and len(splits) != 1:
        raise ValueError(f"{quoted(cell)} must be one span of time, such as 8:00-12:00")
    return splits[0] if required else None


def _is_time(text: str) -> bool:
    with suppress(ValueError):
        return bool(_NUMBER.fullmatch(text) or times.moment(text))
    return False


def _with_am_or_pm(start: str, end: str) -> str:
    """The start of a span such as 1:00-3:00 pm, with the am or pm that only its end states."""
    if re.fullmatch(r"[1-9]\d?(:\d\d)?", start) and re.search(r"(?i)[ap]\.?m\.?$", end):
        closes = times.moment(end)
        for half in ("pm", "am"):
            opens = times.moment(start + half)
            if opens and closes and (opens.minutes or 0) <= (closes.minutes or 0):
                return start + half
    return start


def may_be_a_span(cell: Cell) -> bool:
    """Whether a time that was read with an offset from UTC could as well be a span."""
    if not isinstance(cell, str) or not (found := _SPAN_OR_OFFSET.fullmatch(cell)):
        return False
    date, start, seconds, hours, minutes = found.groups()
    if date and seconds:
        return False
    is_formal = bool(seconds) or date.lower().endswith("t")
    return not is_formal or f"{hours}:{minutes or '00'}" > start.zfill(5)
