"""Finds the stops that a plan means, where ids only count the rows of a sheet.

Sorting such a sheet gives each id to another stop. So a plan also states each stop's traits, which
are its name, position and demand, and those decide.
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
_ROW_NUMBER = re.compile(r"\d+(-pickup|-delivery)?")  # a shipment's row holds two stops


class StopTraits(NamedTuple):
    """What tells a place from the others, apart from its id."""

    name: str = ""
    point: tuple[float, ...] = ()
    demand: float = 0.0

    def as_json(self) -> dict[str, Any]:
        fields = {"name": self.name, "point": list(self.point), "demand": self.demand}
        return {key: value for key, value in fields.items() if value}


def traits_of(problem: "RoutingProblem", ids: Iterable[str]) -> dict[str, StopTraits]:
    """By id, the traits of some of a problem's places."""
    points = None if problem.coordinates is None else problem.coordinates.tolist()
    found = {}
    for id in ids:
        place = problem.places[id]
        point = () if points is None else tuple(points[place])
        demand = float(problem.demands[place]) if problem.patterns[place] else 0.0
        found[id] = StopTraits(problem.labels[place], point, demand)
    return found


def ids_in(routes: Iterable[Route]) -> list[str]:
    """The places that some routes name, depots included, each once."""
    named = (id for route in routes for id in (route.depot, *route.stops) if id is not None)
    return list(dict.fromkeys(named))


def rebind(
    problem: "RoutingProblem", routes: Sequence[Route], stated: Mapping[str, StopTraits]
) -> list[Route]:
    """The routes, with the ids that their places have in this problem."""
    now = _current_ids(problem, {id: stated.get(id, StopTraits()) for id in ids_in(routes)})
    return [
        attrs.evolve(
            route,
            stops=[now[id] for id in route.stops],
            depot=None if route.depot is None else now[route.depot],
        )
        for route in routes
    ]


def _current_ids(problem: "RoutingProblem", stated: Mapping[str, StopTraits]) -> dict[str, str]:
    """For each id of a plan, the id that its place has now.

    A place that is gone gets an id that the problem does not have.
    """
    if not problem.numbered_by_row:
        return {id: _id_in_named_problem(problem, id, traits) for id, traits in stated.items()}
    # If the plan's sheet had ids and this one has none, an id that is no number was a name.
    stated = {
        id: traits if traits.name or _ROW_NUMBER.fullmatch(id) else traits._replace(name=id)
        for id, traits in stated.items()
    }
    current = traits_of(problem, problem.ids)
    found: dict[str, str] = {}
    for key in (_by_everything, _by_name_and_point, _by_name):
        taken = set(found.values())
        wanted = _grouped({id: traits for id, traits in stated.items() if id not in found}, key)
        offered = _grouped({id: traits for id, traits in current.items() if id not in taken}, key)
        for shared, ids in wanted.items():
            found |= _paired(ids, offered.get(shared, []))
    taken = set(found.values())
    if moved := sum(old != new for old, new in found.items()):
        _LOG.warning(
            "note: the stops go by their rows, and %d of the plan's are now in other rows; they "
            "were found by name and position. A column of ids would make that certain.",
            moved,
        )
    for id, traits in stated.items():
        if id not in found:
            replaced = id in taken or (id in current and _is_another_stop(traits, current[id]))
            found[id] = f"{id} ({_described(traits)})" if replaced else id
    return found


def _id_in_named_problem(problem: "RoutingProblem", id: str, traits: StopTraits) -> str:
    """The id of a plan's stop, in a problem that does not go by row numbers.

    A sheet's names become its ids once they all differ, so a row number may now be a name.
    """
    if id in problem.places:
        return id
    other = traits.name if _ROW_NUMBER.fullmatch(id) else unicodedata.normalize("NFC", id)
    return other if other in problem.places else id


def _by_everything(traits: StopTraits) -> Hashable:
    return (where := _by_name_and_point(traits)) and (where, f"{traits.demand:.7g}")


def _by_name_and_point(traits: StopTraits) -> Hashable:
    """The point is rounded, since a spreadsheet that saves the plan again may drop digits."""
    point = tuple(f"{value + 0.0:.8g}" for value in traits.point)
    return (_by_name(traits), point) if traits.name or point else None


def _by_name(traits: StopTraits) -> Hashable:
    return " ".join(traits.name.removeprefix("'").replace(";'", ";").casefold().split())


def _grouped(
    by_id: Mapping[str, StopTraits], key: Callable[[StopTraits], Hashable]
) -> dict[object, list[str]]:
    """The ids that share each key, in the order of their rows."""
    groups: dict[object, list[str]] = defaultdict(list)
    for id in sorted(by_id, key=lambda id: (len(id), id)):
        if shared := key(by_id[id]):
            groups[shared].append(id)
    return groups


def _paired(old: list[str], new: list[str]) -> dict[str, str]:
    """By old id, the new id, among stops that look alike. They are matched in order, but if some
    have come or gone, those whose row is unchanged are matched first."""
    staying = set() if len(old) == len(new) else set(old) & set(new)
    others = ([id for id in ids if id not in staying] for ids in (old, new))
    return {id: id for id in staying} | dict(zip(*others))


def _is_another_stop(one: StopTraits, other: StopTraits) -> bool:
    """Whether both the name and the position differ. One stop is unlikely to change both."""
    renamed = bool(one.name and other.name) and _by_name(one) != _by_name(other)
    unnamed = [_by_name_and_point(traits._replace(name="")) for traits in (one, other)]
    return renamed and unnamed[0] != unnamed[1]


def _described(traits: StopTraits) -> str:
    return traits.name or "at " + ", ".join(f"{value:.8g}" for value in traits.point)
