"""A shipment as one row with two places. Each such row becomes two, a pickup and a delivery."""

from collections.abc import Callable

from tabukit.plugins.sheets.cells import numbers
from tabukit.plugins.sheets.columns.fields import TIMES
from tabukit.plugins.sheets.columns.headings import Match, Vocabulary, folded, heading, unnumbered
from tabukit.plugins.sheets.columns.shipment_fields import AXES, FIELDS_OF_AN_END, with_ends
from tabukit.plugins.sheets.columns.table import ENDS, Table
from tabukit.plugins.sheets.files.grid import Grid, shown, text_of
from tabukit.plugins.sheets.problem import stops
from tabukit.plugins.sheets.problem.shipments.pairing import NO_IDS_NOTE, Pairing, fill_ids, stop_id
from tabukit.plugins.sheets.problem.shipments.sites import Sites
from tabukit.tools import Findings, listed

# Headings that are a time or a load, unless their cells are places of the matrix.
_PLACES_OR_NOT = (("from", "to"), ("pickup", "delivery"), ("pickup", "dropoff"))
_POSITIONS = (("lat", "lon"), ("x", "y"))


def table_of(
    grid: Grid,
    vocabulary: Vocabulary,
    build: Callable[[Vocabulary, Findings], Table],
    sites: Sites,
    findings: Findings,
) -> Table | None:
    """The table of stops if its rows have two places; else None.

    `build` makes a table of the grid, from a vocabulary and the findings that it reports to.
    """
    vocabulary = with_ends(vocabulary)
    header = vocabulary.header(grid)[1]
    found = vocabulary.fields_in(header)
    keys = {heading(shown(cell)).key for cell in header}
    by_name = "pickup_place" in found or any(keys >= {*pair} for pair in _PLACES_OR_NOT)
    if not (found & {f"pickup_{axis}" for axis in AXES} or (sites and by_name)):
        return None
    trial = build(vocabulary, Findings())
    _assign_place_columns(trial, sites)
    if not _has_two_places(trial, sites, findings):
        return None
    table = build(vocabulary, findings)
    _assign_place_columns(table, sites)
    return table


def _assign_place_columns(table: Table, sites: Sites) -> None:
    """Decide whether columns such as `from` and `to` hold places."""
    free = (index for index in range(len(table.header)) if not table.is_chosen(index))
    columns = {heading(shown(table.header[index])).key: index for index in free}
    if sites and "pickup_place" not in table:
        for pair in _PLACES_OR_NOT:
            if all(key in columns for key in pair) and any(
                shown(cell)[:1].isalpha() and sites.find(cell)
                for cell in table.cells(columns[pair[0]])
            ):
                for end, index in zip(ENDS, map(columns.__getitem__, pair)):
                    table.columns = {
                        field: name for field, name in table.columns.items() if name != index
                    }
                    table.columns[f"{end}_place"] = index
                    table.matches[index] = Match(f"{end}_place", 0)
                return


def _has_two_places(table: Table, sites: Sites, findings: Findings) -> bool:
    """Whether the rows are shipments.

    If every row has a plain position, the rows are ordinary stops and the pickup's position is only
    a remark, unless the user has chosen a column for an end.
    """
    axes = _axes(table, "pickup_")
    chosen = any(table.is_chosen(table.columns[f]) for f in table.columns if f.startswith(ENDS))
    if not axes:
        if _axes(table, "") + _axes(table, "delivery_") or "delivery_place" not in table:
            return False
        return "pickup_place" in table and (
            chosen or any(map(sites.find, table.cells("pickup_place")))
        )
    for position in () if chosen else _POSITIONS:
        if all(
            axis in table
            and not table.is_guessed(table.columns[axis])
            and all(_filled(table, [axis]))
            for axis in position
        ):
            option = table.option(axes[0], axes[0].replace("_", " "))
            done = f"every row has its own {' and '.join(position)}, so none is read as a shipment"
            findings.warn(table.where, done, f"to read two places in a row, give {option}")
            return False
    return bool(_axes(table, "") + _axes(table, "delivery_"))


def _axes(table: Table, prefix: str) -> list[str]:
    """The table's fields of coordinates with this prefix, such as "pickup_"."""
    return [prefix + axis for axis in AXES if prefix + axis in table]


def _filled(table: Table, columns: list[str]) -> list[bool]:
    """By row, whether any of these columns has a value."""
    cells = zip(table.cells(""), *map(table.cells, columns))
    return [not all(map(numbers.is_blank, row)) for row in cells]


def read(table: Table, sites: Sites) -> Pairing:
    """Give each end of a shipment a row of its own in the `table`, and return the pairs."""
    _require_whole_positions(table)
    located = bool(_axes(table, "pickup_"))
    pickups = _filled(table, _axes(table, "pickup_") or ["pickup_place"])
    deliveries = _filled(table, _axes(table, "delivery_") if located else ["delivery_place"])
    has_plain_position = _filled(table, _axes(table, ""))
    depots = set(stops.marked_depots(table))
    is_shipment = [
        pickups[row] and (deliveries[row] or has_plain_position[row]) and row not in depots
        for row in range(len(table))
    ]
    _refuse_incomplete_rows(table, pickups, depots)
    if with_both := [
        row for row in range(len(table)) if has_plain_position[row] and deliveries[row]
    ]:
        rows = table.row_numbers(with_both)
        table.note(f"the delivery's position is used, and the plain one is not: rows {rows}")
    ids, labels = _identify(table, depots)
    origins = [row for row, is_pair in enumerate(is_shipment) for _ in range(1 + is_pair)]
    ends = [end for is_pair in is_shipment for end in (ENDS if is_pair else ("",))]
    table.unfold(origins, ends)
    without_pickup = {
        new_row for new_row, row in enumerate(origins) if not pickups[row] and row not in depots
    }
    for field in (field for field in table.columns if field.startswith("pickup_")):
        table.masked[table.columns[field]] |= without_pickup  # they are blank, or have been refused
    _mask_shared_columns(table)
    ids = [
        stop_id(ids[row], end) if end and ids[row] else ids[row] for row, end in zip(origins, ends)
    ]
    names, places = (
        table.read_variants(field, lambda _: text_of, "") for field in ("name", "place")
    )
    table.require_distinct("id", ids)
    names = [
        (name if table.source(new_row, "name") != "name" else "") or place or labels[row]
        for new_row, (row, name, place) in enumerate(zip(origins, names, places))
    ]
    singles = [(new_row, row) for new_row, row in enumerate(origins) if not ends[new_row]]
    return Pairing(
        table,
        ids,
        names,
        pairs=[(new_row, new_row + 1) for new_row, end in enumerate(ends) if end == "pickup"],
        sites=sites.of_stops(table, ids) if sites else None,
        lone_pickups=[new_row for new_row, row in singles if pickups[row]],
        lone_deliveries=[
            new_row for new_row, row in singles if deliveries[row] and not pickups[row]
        ],
    )


def _require_whole_positions(table: Table) -> None:
    """Both ends need both coordinates, either as lat and lon or as x and y."""
    used = [axes for axes in _POSITIONS if any(f"{end}_{a}" in table for end in ENDS for a in axes)]
    if len(used) > 1:
        message = "the shipments have both lat and lon, and x and y; keep one kind"
        table.findings.error(table.where, table.header_row, "", message)
    if len(used) == 1:
        for end in ENDS:
            is_plain = end == "delivery" and not _axes(table, "delivery_")
            for axis in used[0]:
                if (axis if is_plain else f"{end}_{axis}") not in table:
                    message = (
                        f"there is no column for the {end}'s {axis}; name it with "
                        f"--column 'HEADING={end} {axis}'"
                    )
                    table.findings.error(table.where, table.header_row, "", message)
    if any(error.row == table.header_row for error in table.findings.errors):
        table.findings.raise_errors()


def _refuse_incomplete_rows(table: Table, pickups: list[bool], depots: set[int]) -> None:
    """Refuse a row that has a pickup's data and no pickup's place, and a depot with two places."""
    columns = sorted(
        (f for f in table.columns if f.startswith("pickup_")), key=table.columns.__getitem__
    )
    cells = {field: table.cells(field) for field in columns}
    for row, kind in enumerate(table.cells("type")):
        if row in depots or pickups[row]:
            continue
        stated = [field for field in columns if not numbers.is_blank(cells[field][row])]
        if stated or folded(kind) == "shipment":
            message = "this is a shipment with no pickup's place; give that, or clear this cell"
            table.error(row, stated[0] if stated else "type", message)
    if depots:
        for axis in (*AXES, "place"):
            both = list(zip(*(table.cells(f"{end}_{axis}") for end in ENDS)))
            for row in sorted(depots):
                if len({shown(cell) for cell in both[row] if not numbers.is_blank(cell)}) > 1:
                    table.error(
                        row, f"delivery_{axis}", "a depot has one place, and this row has two"
                    )


def _identify(table: Table, depots: set[int]) -> tuple[list[str], list[str]]:
    """The id and the label of each row, before it is unfolded."""
    if "shipment" not in table and ("id" not in table or None not in table.cells("id")):
        ids, labels = stops.identify(table)
        if ids is None:
            table.note(NO_IDS_NOTE)
        return ids or [str(number) for number, _ in table.rows], labels
    shipments, plain_ids, labels = (table.read(f, text_of, "") for f in ("shipment", "id", "name"))
    ids = [shipment or id for shipment, id in zip(shipments, plain_ids)]
    places = table.read_variants("place", lambda _: text_of, "")
    names = table.read_variants("name", lambda _: text_of, "")
    fallback_ids = [
        label or (name or place) * (row in depots)
        for row, (label, name, place) in enumerate(zip(labels, names, places))
    ]
    fill_ids(table, ids, fallback_ids, depots)
    return ids, labels


def _mask_shared_columns(table: Table) -> None:
    """A column that names no end applies to both ends, except where an end has its own value."""
    shared = []
    further = [name for name in table.columns if name not in TIMES and unnumbered(name)[0] in TIMES]
    for field in (field for field in (*FIELDS_OF_AN_END, *further) if field in table):
        rivals: tuple[str, ...] = (field, "window") if field in TIMES else (field,)
        rivals = TIMES if field == "window" or field in further else rivals
        overruled = _filled(table, [f"{end}_{name}" for end in ENDS for name in rivals])
        rows = [row for row, end in enumerate(table.ends) if end]
        filled = _filled(table, [field])
        table.masked[table.columns[field]] = {row for row in rows if overruled[row]}
        if field not in (*AXES, "name") and any(filled[row] for row in rows):
            shared.append(field)
    if shared:
        titles = listed([repr(table.title(field)) for field in shared])
        option = table.option(shared[0], f"delivery {shared[0].replace('_', ' ')}")
        done = f"these hold at both ends of a shipment, where an end has none of its own: {titles}"
        table.note(done, f"{option} gives one to an end")
