"""Which stops a plan means, where their ids only count the rows of a sheet.

Sorting such a sheet gives each id to another stop. So a plan also states each stop's name,
position and demand, and those decide.
"""

import logging
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_LOG = logging.getLogger("tabukit")
_ROW = re.compile(r"\d+(-pickup|-delivery)?")  # a shipment's row holds two stops


class Mark(NamedTuple):
    """What tells a place from others, its id aside."""

    name: str = ""
    point: tuple[float, ...] = ()
    demand: float = 0.0

    def as_json(self) -> dict[str, Any]:
        fields = {"name": self.name, "point": list(self.point), "demand": self.demand}
        return {key: value for key, value in fields.items() if value}


def marks_of(problem: "RoutingProblem", ids: Iterable[str]) -> dict[str, Mark]:
    """By id, the marks of some of a problem's places."""
    points = None if problem.coordinates is None else problem.coordinates.tolist()
    marks = {}
    for id in ids:
        place = problem.places[id]
        point = () if points is None else tuple(points[place])
        demand = float(problem.demands[place]) if problem.patterns[place] else 0.0
        marks[id] = Mark(problem.labels[place], point, demand)
    return marks


def ids_in(routes: Iterable[Route]) -> list[str]:
    """The places that some routes name, depots included, each once."""
    named = (id for route in routes for id in (route.depot, *route.stops) if id is not None)
    return list(dict.fromkeys(named))


def rebind(
    problem: "RoutingProblem", routes: Sequence[Route], marks: Mapping[str, Mark]
) -> list[Route]:
    """The routes, with the ids that their places have in this problem."""
    now = present_ids(problem, {id: marks.get(id, Mark()) for id in ids_in(routes)})
    return [
        attrs.evolve(
            route,
            stops=[now[id] for id in route.stops],
            depot=None if route.depot is None else now[route.depot],
        )
        for route in routes
    ]


def present_ids(problem: "RoutingProblem", marks: Mapping[str, Mark]) -> dict[str, str]:
    """For each id of a plan, the id that its place has now. One that is gone gets an unknown id."""
    if not problem.numbered_by_row:
        return {id: _own_id(problem, id, mark) for id, mark in marks.items()}
    # The other way round, an id that is no number was the stop's name.
    marks = {
        id: mark if mark.name or _ROW.fullmatch(id) else mark._replace(name=id)
        for id, mark in marks.items()
    }
    present = marks_of(problem, problem.ids)
    found: dict[str, str] = {}
    for key in (_by_everything, _by_name_and_point, _by_name):
        taken = set(found.values())
        wanted = _grouped({id: mark for id, mark in marks.items() if id not in found}, key)
        offered = _grouped({id: mark for id, mark in present.items() if id not in taken}, key)
        for shared, ids in wanted.items():
            found |= _paired(ids, offered.get(shared, []))
    taken = set(found.values())
    if moved := sum(old != new for old, new in found.items()):
        _LOG.warning(
            "note: the stops go by their rows, and %d of the plan's are now in other rows; they "
            "were found by name and position. A column of ids would make that certain.",
            moved,
        )
    for id, mark in marks.items():
        if id not in found:
            replaced = id in taken or (id in present and _is_another(mark, present[id]))
            found[id] = f"{id} ({_described(mark)})" if replaced else id
    return found


def _own_id(problem: "RoutingProblem", id: str, mark: Mark) -> str:
    """A row number gives way to the stop's name, which is the id once all the names differ."""
    if id in problem.places:
        return id
    other = mark.name if _ROW.fullmatch(id) else unicodedata.normalize("NFC", id)
    return other if other in problem.places else id


def _by_everything(mark: Mark) -> Hashable:
    return (where := _by_name_and_point(mark)) and (where, f"{mark.demand:.7g}")


def _by_name_and_point(mark: Mark) -> Hashable:
    """A spreadsheet that saves the plan again may drop digits."""
    point = tuple(f"{value + 0.0:.8g}" for value in mark.point)
    return (_by_name(mark), point) if mark.name or point else None


def _by_name(mark: Mark) -> Hashable:
    return " ".join(mark.name.removeprefix("'").replace(";'", ";").casefold().split())


def _grouped(marks: Mapping[str, Mark], key: Callable[[Mark], Hashable]) -> dict[object, list[str]]:
    """The ids that share each key, in the order of their rows."""
    groups: dict[object, list[str]] = defaultdict(list)
    for id in sorted(marks, key=lambda id: (len(id), id)):
        if shared := key(marks[id]):
            groups[shared].append(id)
    return groups


def _paired(old: list[str], new: list[str]) -> dict[str, str]:
    """Stops that look alike keep their order. If some have come or gone, rows decide first."""
    staying = set() if len(old) == len(new) else set(old) & set(new)
    others = ([id for id in ids if id not in staying] for ids in (old, new))
    return {id: id for id in staying} | dict(zip(*others))


def _is_another(one: Mark, other: Mark) -> bool:
    """A stop may have been renamed or moved, but hardly both."""
    renamed = bool(one.name and other.name) and _by_name(one) != _by_name(other)
    unnamed = [_by_name_and_point(mark._replace(name="")) for mark in (one, other)]
    return renamed and unnamed[0] != unnamed[1]


def _described(mark: Mark) -> str:
    return mark.name or "at " + ", ".join(f"{value:.8g}" for value in mark.point)
