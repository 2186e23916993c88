"""How numbers, times and the user's own text are shown."""

import datetime
import math
import re

import attrs

DAY = 24 * 60
_ILLEGIBLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """One line, without the characters that XML, a workbook or UTF-8 cannot hold."""
    return _ILLEGIBLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def sentence(text: str) -> str:
    """The text with a capital first letter."""
    return text[:1].upper() + text[1:]


def amount(value: float | None, decimals: int = 1) -> str:
    """A number to read at a glance. A small one keeps three significant digits."""
    if value is None or math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞"
    if abs(value) < 1 or abs(value) >= 1e15:
        return f"{value:.3g}"
    decimals = max(decimals, 2 if abs(value) < 10 else 0)
    return f"{value:,.0f}" if value % 1 == 0 else f"{value:,.{decimals}f}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 stop" and "2 stops"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@attrs.frozen
class Times:
    """Formats times: plain numbers or, with `clock`, minutes from midnight on the `epoch` date."""

    clock: bool = False
    epoch: datetime.date | None = None

    def moment(self, time: float) -> datetime.datetime | None:
        """A time as a date and time, to the second; None without dates, or beyond the calendar."""
        if not self.clock or self.epoch is None:
            return None
        try:
            midnight = datetime.datetime.combine(self.epoch, datetime.time())
            return midnight + datetime.timedelta(seconds=round(60 * time))
        except OverflowError:
            return None

    def full(self, time: float) -> float | str:
        """For a file: a number, 08:30 (25:30 past midnight), or 2026-03-02 08:30."""
        if not self.clock:
            return time
        if moment := self.moment(round(time)):
            return moment.isoformat(" ", "minutes")
        return "{:02}:{:02}".format(*divmod(round(time), 60))

    def span(self, first: float, last: float) -> str:
        """For a file: a window, as a sheet of stops may have it."""
        ends = [self.full(time) if time < 1e18 else "inf" for time in (first, last)]
        dash = " to " if self.clock and self.epoch else "-"
        return dash.join(end if isinstance(end, str) else f"{end:.12g}" for end in ends)

    def short(self, time: float | None) -> str:
        """For a page: a number, 08:30, or 01:30 +1 on the next day."""
        if time is None or not self.clock:
            return amount(time)
        days, minutes = divmod(round(time), DAY)
        return "{:02}:{:02}".format(*divmod(minutes, 60)) + (f" +{days}" if days else "")

    def between(self, first: float | None, last: float | None) -> str:
        """For a page: a window or a period, whose ends may be unknown."""
        if last is None:
            return f"from {self.short(first)}" if first else ""
        if first == last:
            return f"at {self.short(last)}"
        return f"{self.short(first or 0.0)}\N{EN DASH}{self.short(last)}"

    def length(self, span: float) -> str:
        """For a page: a length of time, such as 45 min or 1 h 30."""
        if not self.clock or not span < 1e15:
            return amount(span)
        if 0 < span < 0.5:
            return "<1 min"
        hours, minutes = divmod(round(span), 60)
        return f"{hours:,} h {minutes:02}" if hours else f"{minutes} min"
