"""What the columns of a shipment's two ends may be called, where one row holds both."""

from tabukit.plugins.sheets.columns.fields import STOPS, TIMES
from tabukit.plugins.sheets.columns.headings import Vocabulary

AXES = ("lat", "lon", "x", "y")
# The fields that each end may have a column of its own for, as in `pickup_lat`.
FIELDS_OF_AN_END = (
    *(*AXES, *TIMES, "place", "name", "service"),
    *("early_cost", "late_cost", "max_early", "max_late", "max_wait"),
)
_WORDS = {
    "pickup": "pickup, collection, collect, origin, sender, shipper, source, pu",
    "delivery": "delivery, deliver, dropoff, drop, destination, dest, recipient, receiver, "
    "consignee",
}
# These words name an end only before a place or a coordinate: `from time` is a window's start.
_WORDS_OF_PLACES = {"pickup": "from, start", "delivery": "to, end"}
_MORE_NAMES = {
    "place": "location, location id, place, place id, site, site id, node, matrix id, id, code",
    "name": "name, customer, company, address",
    "earliest": "after",
    "latest": "by, before",
}


def _names(end: str, field: str) -> str:
    """The headings for one field of one end, such as `pickup lat` and `lat pickup`."""
    names = _MORE_NAMES[field].split(", ") if field in _MORE_NAMES else []
    words = _WORDS[end].split(", ")
    if field not in ("place", "name"):
        names = [*STOPS.fields[field], *names]
    if field in (*AXES, "place", "name"):
        words += _WORDS_OF_PLACES[end].split(", ")
    if field in AXES:
        names += [f"{what} {name}" for what in ("location", "address") for name in names]
    spelled = [f"{word} {name}" for word in words for name in names]
    return ", ".join([*spelled, *(f"{name} {word}" for word in words for name in names)])


_FIELDS = {
    f"{end}_{field}": _names(end, field) + (f", {alone}" if field == "place" else "")
    for end, alone in (("pickup", "origin"), ("delivery", "destination"))
    for field in FIELDS_OF_AN_END
}


def with_ends(vocabulary: Vocabulary) -> Vocabulary:
    """The stops' vocabulary, extended for a table with two places in a row.

    In any other table, `delivery lat` is just a latitude.
    """
    windows = (f"{end}_{field}" for end in _WORDS for field in TIMES)
    return vocabulary.extended(**_FIELDS).with_prefixes("shipment").with_numbers(windows)
