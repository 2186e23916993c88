"""Times as people read them, where a problem counts minutes from midnight."""

import datetime


def time_of_day(minutes: float, epoch: datetime.date | None) -> str:
    """A time such as 08:30, with its date if there is an `epoch`. Without one, the hours run on
    past 24."""
    days, rest = divmod(round(minutes), 24 * 60)
    if epoch is None or days > datetime.date.max.toordinal() - epoch.toordinal():
        return f"{24 * days + rest // 60:02}:{rest % 60:02}"
    date = datetime.date.fromordinal(epoch.toordinal() + days)
    return f"{date.isoformat()} {rest // 60:02}:{rest % 60:02}"


def span(minutes: float) -> str:
    """A length of time, such as `25 min`."""
    return f"{minutes:.0f} min" if minutes >= 10 else f"{minutes:.2g} min"
