"""Load dimensions: which column of the stops goes with which capacity of the fleet."""

from typing import NamedTuple

from tabukit.plugins.sheets.columns.headings import Heading, heading
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import shown

_DEMAND_WORDS = {
    "demand",
    "demands",
    "load",
    "quantity",
    "qty",
    "amount",
    "units",
    "size",
    "delivery",
}
_CAPACITY_WORDS = {"capacity", "cap", "payload", "max", "maximum", "load", "limit"}
# The words that mark a load in each table, and those that do so beyond doubt.
_MARKERS = {
    "stops": (_DEMAND_WORDS, {"demand", "load"}),
    "fleet": (_CAPACITY_WORDS, {"capacity", "cap"}),
}
_ABBREVIATIONS = {"wt": "weight", "vol": "volume"}
_FILLERS = {"total", "gross", "order", "vehicle", "of", "in", "no", "number"}
_LOAD_BY_UNIT = {"kg": "weight", "t": "weight", "lb": "weight", "m3": "volume", "l": "volume"}
USUAL_LOADS = {
    *("weight", "volume", "pallets", "crates", "boxes", "parcels", "packages", "cartons"),
    *("cases", "items", "pieces", "cages", "totes", "seats", "passengers"),
}


class Dimension(NamedTuple):
    """One kind of load, such as weight."""

    name: str  # empty for a plain demand
    demand: int | str  # its column among the stops
    capacity: int | None  # its column in the fleet, if it has one


def match(stops: Table, fleet: Table | None, limited: set[str]) -> list[Dimension]:
    """The loads that count, each with its columns.

    Without a table of vehicles, these are the first load and the `limited` ones, for which vehicle
    types in Python have a capacity.
    """
    capacities = {} if fleet is None else _columns(fleet, "fleet", set())
    demands = _columns(stops, "stops", {*capacities, *limited})
    names = sorted(demands, key=lambda name: (not stops.is_chosen(demands[name]), bool(name)))
    if fleet is None:
        main = [Dimension(name, demands[name], None) for name in names if name not in limited]
        further = [Dimension(name, demands[name], None) for name in names if name in limited]
        return (main[:1] or [Dimension("", "demand", None)] * bool(further)) + further
    pairs = {name: capacities[name] for name in names if name in capacities}
    unmatched_capacities = [name for name in capacities if name not in pairs]
    unmatched_demands = [name for name in names if name not in pairs]
    # A plain `demand` or `capacity` goes with whatever is left on the other side.
    if (
        unmatched_capacities
        and unmatched_demands
        and "" in (*unmatched_capacities, *unmatched_demands)
    ):
        if len(unmatched_capacities if "" in unmatched_demands else unmatched_demands) > 1:
            table, column = (
                (stops, demands[""]) if "" in unmatched_demands else (fleet, capacities[""])
            )
            others = " or ".join(
                unmatched_capacities if "" in unmatched_demands else unmatched_demands
            )
            option = table.option(column, f"{'demand' if table is stops else 'capacity'} NAME")
            message = f"this may be {others}; put one of them in the heading, or give {option}"
            table.findings.error(table.where, table.header_row, table.title(column), message)
        pairs[unmatched_demands[0]] = capacities[
            unmatched_capacities[0] if "" in unmatched_demands else ""
        ]
    for name, column in pairs.items():
        demand_unit = stops.unit(demands[name])
        capacity_unit = fleet.unit(column)
        if demand_unit and capacity_unit and demand_unit != capacity_unit:
            message = (
                f"this is in {capacity_unit}, and the stops are in {demand_unit}; use one unit"
            )
            fleet.findings.error(fleet.where, fleet.header_row, fleet.title(column), message)
    counted = [name for name in names if name in pairs] or names[:1]
    return [Dimension(name, demands[name], pairs.get(name)) for name in counted]


def names_a_load(text: str, role: str) -> bool:
    """Whether a heading names a load among the stops, or a capacity in the fleet."""
    return role in _MARKERS and _name(heading(text), role, set()) is not None


def harmless(table: Table, role: str) -> set[int]:
    """The columns of ordinary loads, which need no warning if the other table lacks them."""
    names = (
        (index, _name(heading(shown(cell)), role, set())) for index, cell in enumerate(table.header)
    )
    return {index for index, name in names if name in ("", *USUAL_LOADS)}


def _columns(table: Table, role: str, wanted: set[str]) -> dict[str, int]:
    """The columns of loads or of capacities, by the name of the load."""
    taken = {index for field, index in table.columns.items() if field != "capacity"}
    prefixes = table.vocabulary.prefixes
    _, certain_markers = _MARKERS[role]
    columns: dict[str, int] = {}
    prefixed: dict[str, int] = {}
    for index in range(len(table.header)):
        if index in taken or not isinstance(cell := table.meaning(index), str):
            continue
        parsed = heading(cell)
        if (name := _name(parsed, role, wanted)) is not None and name not in prefixes - wanted:
            columns[name] = table.preferred(columns.get(name, index), index)
            is_abbreviated = _ABBREVIATIONS.keys() & {*(parsed.words or parsed.aside)}
            if is_abbreviated and not certain_markers & {*parsed.words}:
                table.inferred[index] = f"load_{index}"
        elif parsed.words and parsed.words[0] in prefixes:
            name = _name(parsed._replace(words=parsed.words[1:]), role, wanted)
            if name is not None and parsed.words[1:] not in ((), ("delivery",), ("size",)):
                prefixed.setdefault(name, index)
                table.inferred[index] = f"load_{index}"
    return columns | {name: index for name, index in prefixed.items() if name not in columns}


def _name(parsed: Heading, role: str, wanted: set[str]) -> str | None:
    """The load that a heading names: "" for the plain demand, and None if it names none.

    Beside a certain marker such as `demand`, any word is a load's name. Otherwise the name must be
    a usual or a `wanted` one.
    """
    markers, certain_markers = _MARKERS[role]
    words, aside, unit, key = parsed
    if key in markers:  # however its letters are cased
        words = (key,)
    marked = markers.intersection(words)
    rest = [
        _ABBREVIATIONS.get(word, word) for word in words or aside if word not in markers | _FILLERS
    ]
    name = (
        " ".join(rest) or _LOAD_BY_UNIT.get(unit) or " ".join(aside if marked and not unit else ())
    )
    name = f"{name}s" if f"{name}s" in USUAL_LOADS else name
    known = name in USUAL_LOADS or name in wanted if name else bool(marked) and not unit
    return name if known or (name and marked & certain_markers) else None
