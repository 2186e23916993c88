"""Decides which column stands for each field, where several headings fit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from tabukit.plugins.sheets.fields import SEVERAL_WINDOWS, TIMES
from tabukit.plugins.sheets.grid import Cell
from tabukit.plugins.sheets.headings import CHOSEN, Match, numbered, plain, unnumbered

# Of two headings for these, the likelier wins. Other fields must have one column.
OFTEN_TWICE = (
    *("id", "name", "type", "vehicle", "shipment"),
    *("pickup_name", "pickup_place", "delivery_name", "delivery_place"),
)
# Two ways to say one thing.
_ALTERNATIVES = ((("lat", "lon"), ("x", "y")), (("earliest", "latest"), ("window",)))


def assign(
    matches: Mapping[int, Match], header: Sequence[Cell]
) -> tuple[dict[str, int], list[tuple[int, int]]]:
    """The position of each field's column, and the pairs of columns that clash.

    What the user chose prevails over a known name, and that over a guess. Guesses never clash:
    where two compete, neither counts.
    """
    candidates = defaultdict(list)
    for at, found in sorted(matches.items(), key=lambda item: item[1]):
        candidates[found.field].append(at)
    columns = {}
    clashes = []
    for field, (first, *others) in candidates.items():
        rivals = [
            at
            for at in others
            if matches[at].doubt == matches[first].doubt
            and field != "capacity"
            and (
                field not in OFTEN_TWICE
                or matches[at].rank == CHOSEN
                or plain(header[at]) == plain(header[first])
            )
        ]
        if not matches[first].guessed:
            columns[field] = first
            clashes += [(first, at) for at in rivals]
        elif not rivals:
            columns[field] = first
    _drop_half_guessed_positions(columns, matches)
    _drop_halves_of_further_windows(columns)
    for groups in _ALTERNATIVES:
        _keep_the_surer(groups, columns, matches)
    return _with_own_windows(columns), clashes


def _with_own_windows(columns: dict[str, int]) -> dict[str, int]:
    """Where no other column has the stops' windows, that of the constraint does, a depot's too."""
    if any(field in columns for field in TIMES):
        return columns
    renamed = {}
    for field, at in columns.items():
        name, number = unnumbered(field)
        own = numbered("window", number)
        renamed[own if name == SEVERAL_WINDOWS and own not in columns else field] = at
    return renamed


def _drop_half_guessed_positions(columns: dict[str, int], matches: Mapping[int, Match]) -> None:
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if one in columns and other not in columns and matches[columns[one]].guessed:
            del columns[one]


def _drop_halves_of_further_windows(columns: dict[str, int]) -> None:
    """With no `earliest 2`, a `latest 2` is no window. It is then warned of as ignored."""
    for field in [field for field in columns if unnumbered(field)[1] > 1]:
        name = unnumbered(field)[0].removeprefix("pickup_").removeprefix("delivery_")
        for one, other in (("earliest", "latest"), ("latest", "earliest")):
            if name == one and field.replace(one, other) not in columns:
                del columns[field]


def _keep_the_surer(
    groups: tuple[tuple[str, ...], ...], columns: dict[str, int], matches: Mapping[int, Match]
) -> None:
    """Two known names stay, for the reader of those fields to judge."""
    doubts = [
        min((matches[columns[field]].doubt for field in group if field in columns), default=None)
        for group in groups
    ]
    first, second = doubts
    if first is not None and second is not None and (first != second or first > 0):
        for field in groups[first <= second]:
            columns.pop(field, None)
