"""A shipment as two rows that share an id, of which one is the pickup and one the delivery."""

from collections import defaultdict

from tabukit.plugins.sheets.cells import numbers
from tabukit.plugins.sheets.columns.headings import IGNORE, heading, spelling
from tabukit.plugins.sheets.columns.table import ENDS, Table
from tabukit.plugins.sheets.files.grid import quoted, shown, text_of
from tabukit.plugins.sheets.problem import stops
from tabukit.plugins.sheets.problem.shipments.pairing import Pairing, fill_ids, stop_id
from tabukit.plugins.sheets.problem.shipments.sites import Sites

_KINDS = {
    word: end
    for end, words in {
        "pickup": "pickup pick collection collect load loading origin p pu",
        "delivery": "delivery deliver dropoff drop unload unloading destination d do",
    }.items()
    for word in words.split()
}
_HEADINGS_OF_KINDS = {
    *("action", "activity", "operation", "task", "tasktype", "jobtype", "leg", "event"),
    *("pickupordelivery", "pickupdelivery", "pd"),
}
# An id under such a heading is no shipment's: one customer may have a delivery and a pickup.
_WORDS_OF_PLACES = {
    "customer",
    "cust",
    "client",
    "location",
    "place",
    "site",
    "node",
    "store",
    "shop",
}
Ends = dict[str, dict[str, list[int]]]  # by shipment and by end, its rows


def read(table: Table, sites: Sites) -> Pairing | None:
    """The pairs of rows; None if no pickup shares an id with a delivery."""
    if (index := _column_of_kinds(table)) is None:
        return None
    kinds = [_KINDS.get(spelling(shown(cell)), "") for cell in table.cells(index)]
    if (key := _column_of_shipments(table, kinds)) is None:
        return None
    if index not in table.matches:
        table.inferred[index] = "shipment"
    table.columns.setdefault("type", index)
    table.used |= {index, key}
    keys = table.read(key, text_of, "")
    ends = _ends(table, key, kinds)
    pairs = _pairs(table, key, ends)
    for row, kind in enumerate(kinds):
        if kind == "pickup" and not keys[row]:
            table.error(row, key, "a pickup needs the id that it shares with its delivery")
        elif not kind and keys[row] in ends:
            message = f"this row of the shipment {quoted(keys[row])} must say pickup or delivery"
            table.error(row, index, message)
    if key != table.index_of("id") and not table.is_chosen(key):
        done = f"a pickup and a delivery with the same {table.title(key)!r} are one shipment"
        table.note(done, f"{table.option(key, IGNORE)} makes them ordinary customers")
    ids, labels = _identify(table, key, keys, kinds)
    repeated = {row for by_end in ends.values() for rows in by_end.values() for row in rows[1:]}
    table.require_distinct("id", (id * (row not in repeated) for row, id in enumerate(ids)))
    return Pairing(table, ids, labels, pairs, sites.of_stops(table, ids, {key}) if sites else None)


def _column_of_kinds(table: Table) -> int | None:
    """The first column of types or actions in which some row is a pickup."""
    others = [
        index
        for index in range(len(table.header))
        if heading(shown(table.meaning(index))).key in _HEADINGS_OF_KINDS
        or (index in table.matches and table.matches[index].field == "type")
    ]
    for index in [table.columns["type"], *others] if "type" in table else others:
        kinds = {_KINDS.get(spelling(word)) for word in set(map(shown, table.cells(index)))}
        if "pickup" in kinds or ("delivery" in kinds and _is_asked_for(table)):
            return index
    return None


def _is_asked_for(table: Table) -> bool:
    """Whether the user has chosen a column as `shipment`."""
    return "shipment" in table and table.is_chosen(table.columns["shipment"])


def _column_of_shipments(table: Table, kinds: list[str]) -> int | None:
    """The column that pairs the rows: `shipment`, or else the column of ids.

    The user has to choose any other column, since stops with ids of their own make sense unpaired.
    """
    if _is_asked_for(table):
        return table.columns["shipment"]
    columns = [
        index for index, match in table.matches.items() if match.field in ("shipment", "id", "name")
    ]
    shared = [
        index
        for index in columns
        if any(len(ends) == len(ENDS) for ends in _ends(table, index, kinds).values())
        and not _WORDS_OF_PLACES & {*heading(shown(table.meaning(index))).words}
    ]
    orders = [index for index in shared if heading(table.title(index)).key in ("order", "job")]
    for index in (table.index_of("shipment"), table.index_of("id"), *orders * ("id" not in table)):
        if index in shared:
            return index
    if likely := [
        index for index in shared if table.matches[index].field != "name" or index in orders
    ]:
        done = f"pickups and deliveries share their {table.title(likely[0])!r}, but are not paired"
        option = table.option(likely[0], "shipment")
        table.findings.warn(table.where, done, f"if they are shipments, give {option}")
    elif "shipment" in table:
        done = (
            f"no pickup shares its {table.title('shipment')!r} with a delivery, so none is paired"
        )
        table.findings.warn(table.where, done, "give both rows of a shipment the same")
    return None


def _ends(table: Table, key: int, kinds: list[str]) -> Ends:
    ends: Ends = defaultdict(lambda: defaultdict(list))
    for row, (cell, kind) in enumerate(zip(table.cells(key), kinds)):
        if kind and not numbers.is_blank(cell):
            ends[shown(cell)][kind].append(row)
    return ends


def _pairs(table: Table, key: int, ends: Ends) -> list[tuple[int, int]]:
    pairs = []
    for shipment, rows in ends.items():
        for end, (first, *more) in rows.items():
            for row in more:
                message = f"{quoted(shipment)} has its {end} in row {table.rows[first][0]} already"
                table.error(row, key, f"{message}; give each shipment an id of its own")
        if len(rows) == len(ENDS):
            pairs.append((rows["pickup"][0], rows["delivery"][0]))
        elif "pickup" in rows:
            message = f"the pickup of {quoted(shipment)} has no delivery; add a row for that"
            table.error(rows["pickup"][0], key, message)
        else:
            message = (
                f"the delivery of {quoted(shipment)} has no pickup; add a row for that, or give "
                "this one the type customer if its goods come from the depot"
            )
            table.error(rows["delivery"][0], key, message)
    return pairs


def _identify(
    table: Table, key: int, keys: list[str], kinds: list[str]
) -> tuple[list[str], list[str]]:
    """The ids and labels. A stop keeps its own id if all differ, or else gets its shipment's."""
    labels = [""] * len(table) if key == table.index_of("name") else table.read("name", text_of, "")
    own_ids = [""] * len(table) if key == table.index_of("id") else table.read("id", text_of, "")
    stated = [id for id in own_ids if id]
    distinct = len(set(stated)) == len(stated)
    ids = []
    for id, shipment, kind in zip(own_ids, keys, kinds):
        derived = stop_id(shipment, kind) if shipment and kind else shipment
        ids.append(id or derived if distinct else derived or id)
    fill_ids(table, ids, labels, set(stops.marked_depots(table)))
    return ids, labels
