"""Spans of time in one cell, such as 8:00-12:00."""

import re
from contextlib import suppress

from tabukit.plugins.sheets import times
from tabukit.plugins.sheets.grid import Cell, quoted, text_of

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


def halves(cell: Cell, required: bool) -> tuple[str, str] | None:
    """The two ends of a span. Where a span is `required`, either may be empty."""
    text = text_of(cell).strip("[]()")[:_LONGEST]
    splits = [
        (text[: found.start()].strip(), text[found.end() :].strip())
        for pattern in [*_DASHES, *[_COMMAS] * required]
        for found in pattern.finditer(text)
    ]
    for ends in splits:
        if all(_is_time(end) or (required and not end) for end in ends):
            return _in_the_afternoon(*ends), ends[1]
    if (count := len(_SPAN.findall(_ISO_DATE.sub("", text)))) > 1:
        raise ValueError(
            f"{quoted(cell)} holds {count} windows, and several windows are not supported; keep one"
        )
    if required and len(splits) != 1:
        raise ValueError(f"{quoted(cell)} must be one span of time, such as 8:00-12:00")
    return splits[0] if required else None


def _is_time(text: str) -> bool:
    with suppress(ValueError):
        return bool(_NUMBER.fullmatch(text) or times.moment(text))
    return False


def _in_the_afternoon(start: str, end: str) -> str:
    """In 1:00-3:00 pm and in 9-11 am, the last word holds for both ends."""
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
