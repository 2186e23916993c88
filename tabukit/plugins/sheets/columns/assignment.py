"""Decides which column stands for each field, where several headings fit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from tabukit.plugins.sheets.columns.fields import MAY_REPEAT, SEVERAL_WINDOWS, TIMES
from tabukit.plugins.sheets.columns.headings import CHOSEN, Match, folded, numbered, unnumbered
from tabukit.plugins.sheets.files.grid import Cell

# Pairs of field groups that say the same thing, of which a table needs only one.
_ALTERNATIVES = ((("lat", "lon"), ("x", "y")), (("earliest", "latest"), ("window",)))


def assign(
    matches: Mapping[int, Match], header: Sequence[Cell]
) -> tuple[dict[str, int], list[tuple[int, int]]]:
    """The index of each field's column, and the pairs of columns that clash.

    The user's choice prevails over a known name, and a known name over a guess. Guesses never
    clash: where two compete, neither counts.
    """
    candidates = defaultdict(list)
    for index, found in sorted(matches.items(), key=lambda item: item[1]):
        candidates[found.field].append(index)
    columns = {}
    clashes = []
    for field, (first, *others) in candidates.items():
        rivals = [
            index
            for index in others
            if matches[index].uncertainty == matches[first].uncertainty
            and field != "capacity"
            and (
                field not in MAY_REPEAT
                or matches[index].rank == CHOSEN
                or folded(header[index]) == folded(header[first])
            )
        ]
        if not matches[first].guessed:
            columns[field] = first
            clashes += [(first, index) for index in rivals]
        elif not rivals:
            columns[field] = first
    _drop_half_guessed_positions(columns, matches)
    _drop_halves_of_further_windows(columns)
    for groups in _ALTERNATIVES:
        _keep_more_certain(groups, columns, matches)
    return _with_own_windows(columns), clashes


def _with_own_windows(columns: dict[str, int]) -> dict[str, int]:
    """Use the column `windows` for the stops' own windows, if no other column has those.

    It otherwise feeds the constraint of several windows, which does not apply to depots.
    """
    if any(field in columns for field in TIMES):
        return columns
    renamed = {}
    for field, index in columns.items():
        name, number = unnumbered(field)
        window_field = numbered("window", number)
        renamed[
            window_field if name == SEVERAL_WINDOWS and window_field not in columns else field
        ] = index
    return renamed


def _drop_half_guessed_positions(columns: dict[str, int], matches: Mapping[int, Match]) -> None:
    """A guessed coordinate counts only if the table has the other coordinate too."""
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if one in columns and other not in columns and matches[columns[one]].guessed:
            del columns[one]


def _drop_halves_of_further_windows(columns: dict[str, int]) -> None:
    """Without `earliest 2`, a `latest 2` is no window. It is then reported as ignored."""
    for field in [field for field in columns if unnumbered(field)[1] > 1]:
        name = unnumbered(field)[0].removeprefix("pickup_").removeprefix("delivery_")
        for one, other in (("earliest", "latest"), ("latest", "earliest")):
            if name == one and field.replace(one, other) not in columns:
                del columns[field]


def _keep_more_certain(
    groups: tuple[tuple[str, ...], ...], columns: dict[str, int], matches: Mapping[int, Match]
) -> None:
    """Of two groups of fields that say the same, drop the one whose headings are less certain.

    If both have known names, both stay, and the reader of those fields decides.
    """
    uncertainties = [
        min(
            (matches[columns[field]].uncertainty for field in group if field in columns),
            default=None,
        )
        for group in groups
    ]
    first, second = uncertainties
    if first is not None and second is not None and (first != second or first > 0):
        for field in groups[first <= second]:
            columns.pop(field, None)
