"""Load dimensions: which column of the stops goes with which capacity of the fleet."""

from typing import NamedTuple

from tabukit.plugins.sheets.grid import shown
from tabukit.plugins.sheets.headings import Heading, heading
from tabukit.plugins.sheets.table import Table

_OF_STOPS = {"demand", "demands", "load", "quantity", "qty", "amount", "units", "size", "delivery"}
_OF_FLEET = {"capacity", "cap", "payload", "max", "maximum", "load", "limit"}
# The words that mark a load in each table, and those that do so beyond doubt.
_MARKERS = {"stops": (_OF_STOPS, {"demand", "load"}), "fleet": (_OF_FLEET, {"capacity", "cap"})}
_SHORT = {"wt": "weight", "vol": "volume"}
_FILLERS = {"total", "gross", "order", "vehicle", "of", "in", "no", "number"}
_BY_UNIT = {"kg": "weight", "t": "weight", "lb": "weight", "m3": "volume", "l": "volume"}
USUAL = {
    *("weight", "volume", "pallets", "crates", "boxes", "parcels", "packages", "cartons"),
    *("cases", "items", "pieces", "cages", "totes", "seats", "passengers"),
}


class Dimension(NamedTuple):
    name: str  # empty for a plain demand
    demand: int | str  # its column among the stops
    capacity: int | None  # and in the fleet


def match(stops: Table, fleet: Table | None, limited: set[str]) -> list[Dimension]:
    """The loads that count. Without a table of vehicles: the first, and the `limited` ones."""
    capacities = {} if fleet is None else _columns(fleet, "fleet", set())
    demands = _columns(stops, "stops", {*capacities, *limited})
    names = sorted(demands, key=lambda name: (not stops.is_chosen(demands[name]), bool(name)))
    if fleet is None:
        main = [Dimension(name, demands[name], None) for name in names if name not in limited]
        further = [Dimension(name, demands[name], None) for name in names if name in limited]
        return (main[:1] or [Dimension("", "demand", None)] * bool(further)) + further
    pairs = {name: capacities[name] for name in names if name in capacities}
    spare = [name for name in capacities if name not in pairs]
    lacking = [name for name in names if name not in pairs]
    # A plain `demand` or `capacity` goes with whatever is left on the other side.
    if spare and lacking and "" in (*spare, *lacking):
        if len(spare if "" in lacking else lacking) > 1:
            table, column = (stops, demands[""]) if "" in lacking else (fleet, capacities[""])
            others = " or ".join(spare if "" in lacking else lacking)
            option = table.option(column, f"{'demand' if table is stops else 'capacity'} NAME")
            message = f"this may be {others}; put one of them in the heading, or give {option}"
            table.findings.error(table.where, table.header_row, table.title(column), message)
        pairs[lacking[0]] = capacities[spare[0] if "" in lacking else ""]
    for name, column in pairs.items():
        theirs = stops.unit(demands[name])
        ours = fleet.unit(column)
        if theirs and ours and theirs != ours:
            message = f"this is in {ours}, and the stops are in {theirs}; use one unit"
            fleet.findings.error(fleet.where, fleet.header_row, fleet.title(column), message)
    counted = [name for name in names if name in pairs] or names[:1]
    return [Dimension(name, demands[name], pairs.get(name)) for name in counted]


def names_a_load(text: str, role: str) -> bool:
    """Whether a heading names a load among the stops, or a capacity in the fleet."""
    return role in _MARKERS and _name(heading(text), role, set()) is not None


def harmless(table: Table, role: str) -> set[int]:
    """The columns of ordinary loads, which bind nothing if the other table lacks them."""
    names = ((at, _name(heading(shown(cell)), role, set())) for at, cell in enumerate(table.header))
    return {at for at, name in names if name in ("", *USUAL)}


def _columns(table: Table, role: str, wanted: set[str]) -> dict[str, int]:
    """The columns of loads or of capacities, by the name of the load."""
    taken = {at for field, at in table.columns.items() if field != "capacity"}
    prefixes = table.vocabulary.prefixes
    columns: dict[str, int] = {}
    prefixed: dict[str, int] = {}
    for at in range(len(table.header)):
        if at in taken or not isinstance(cell := table.meaning(at), str):
            continue
        parsed = heading(cell)
        if (name := _name(parsed, role, wanted)) is not None and name not in prefixes - wanted:
            columns[name] = table.prevailing(columns.get(name, at), at)
        elif parsed.words and parsed.words[0] in prefixes:
            name = _name(parsed._replace(words=parsed.words[1:]), role, wanted)
            if name is not None and parsed.words[1:] not in ((), ("delivery",), ("size",)):
                prefixed.setdefault(name, at)
    return columns | {name: at for name, at in prefixed.items() if name not in columns}


def _name(parsed: Heading, role: str, wanted: set[str]) -> str | None:
    """The load that a heading names. Beside a sure marker any word names one; elsewhere it must
    be a usual or a `wanted` one."""
    markers, sure = _MARKERS[role]
    words, aside, unit, key = parsed
    if key in markers:  # however its letters are cased
        words = (key,)
    marked = markers.intersection(words)
    rest = [_SHORT.get(word, word) for word in words or aside if word not in markers | _FILLERS]
    name = " ".join(rest) or _BY_UNIT.get(unit) or " ".join(aside if marked and not unit else ())
    name = f"{name}s" if f"{name}s" in USUAL else name
    known = name in USUAL or name in wanted if name else bool(marked) and not unit
    return name if known or (name and marked & sure) else None
