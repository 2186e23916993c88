"""The format of Belhaiza, Hansen and Laporte (2014), in which a customer has several windows.

It begins as Cordeau's type 4 does. A customer's row is `id x y service demand 1 1 k` and k windows.
Each vehicle that is used costs its capacity, and the header's number of vehicles is no limit.
"""

import math

from tabukit.parsing import Row, is_number, rows_of
from tabukit.plugins.problems.routing.formats.ids import require_distinct
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_PLACES = 100_000
_FIRST_WINDOW = 8  # the column in which a customer's windows begin


def recognizes(text: str) -> bool:
    """Whether the text is in this format. If every customer has one window, it is Cordeau's."""
    rows = rows_of(text, 200)
    if [len(row.words) for row in rows[:3]] != [4, 2, 9] or rows[0].words[0] != "4":
        return False
    several = (row.words for row in rows[3:] if len(row.words) > _FIRST_WINDOW + 3)
    return any(words[6] == "1" and all(map(is_number, words)) for words in several)


def parse(text: str, name: str) -> RoutingProblem:
    from tabukit.constraints import Windows

    header, limits, *places = (row for row in rows_of(text) if row.words != ["EOF"])
    customers = header.whole(2, "the number of customers")
    if customers >= _MOST_PLACES:
        raise header.error(f"the limit is {_MOST_PLACES:,} places")
    if len(places) != customers + 1:
        raise places[-1].error(f"there are {len(places) - 1} customers, not {customers}")
    if header.whole(3, "the number of depots") != 1:
        raise header.error("there must be one depot")
    duration, capacity = limits.numbers("duration limit", "capacity")
    depot = places[0]
    return RoutingProblem(
        name=name,
        ids=require_distinct(places),
        coordinates=[(row.number(1, "x"), row.number(2, "y")) for row in places],
        service=[row.number(3, "the service time") for row in places],
        demands=[row.number(4, "the demand") for row in places],
        earliest=[depot.number(7, "the earliest time"), *[0.0] * customers],
        latest=[depot.number(8, "the latest time"), *[math.inf] * customers],
        fleet=VehicleType(
            capacity=capacity, fixed_cost=capacity, max_duration=duration or math.inf
        ),
        constraints=[Windows(windows=[(), *map(_windows, places[1:])])],
    )


def _windows(row: Row) -> list[tuple[float, float]]:
    """A customer's windows. In two published files, one row has an extra 1 before their count."""
    first = _FIRST_WINDOW + (len(row.words) % 2 and row.words[7:8] == ["1"])
    count = row.whole(first - 1, "the number of windows", 1)
    if len(row.words) != first + 2 * count:
        raise row.error(
            f"with {count} windows this row needs {first + 2 * count} values, not {len(row.words)}"
        )
    times = [row.number(at, "a window's time") for at in range(first, len(row.words))]
    return list(zip(times[::2], times[1::2]))
