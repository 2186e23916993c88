"""Changes a routing problem's options, and records them for a result."""

import copy
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from tabukit import InputError
from tabukit.plugins.problems.routing.model import constraint_set, soft
from tabukit.plugins.problems.routing.model.arguments.conversion import Arguments
from tabukit.tools import suggest

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_Problem = TypeVar("_Problem", bound="RoutingProblem")
_OWN_OPTIONS = ("rounding", "objective", "vehicles", "capacity", "skip_unservable", *soft.FIELDS)


def configured(problem: _Problem, options: dict[str, Any]) -> _Problem:
    """A copy of the problem with some options changed. An option may be a constraint's."""
    changed = copy.copy(problem)
    problem.locks.restore_stated(changed)
    if soft_terms := {name: value for name, value in options.items() if name in soft.FIELDS}:
        given = Arguments(problem.ids)
        options |= given.soft_terms(soft_terms)
        changed.notes = (*problem.notes, *given.notes)
    owners = constraint_set.option_owners(problem) if options.keys() - _OWN_OPTIONS else {}
    for name, value in options.items():
        if name in _OWN_OPTIONS:
            _set_own_option(changed, name, value)
        elif name in owners:
            changed.constraints = constraint_set.with_option(changed, owners[name], name, value)
            options[name] = owners[name].columns[name].recorded(value)
        else:
            hint = suggest(name, [*_OWN_OPTIONS, *owners])
            raise InputError(f"a routing problem has no option {name!r}. {hint}")
    changed._overrides = problem._overrides | options
    changed._derive_fields()
    if changed.constraints:
        outdated = constraint_set.notes(problem)
        kept = [note for note in changed.notes if note not in outdated]
        changed.notes = (*kept, *constraint_set.notes(changed))
    return changed


def _set_own_option(problem: "RoutingProblem", name: str, value: Any) -> None:
    if name in ("vehicles", "capacity"):
        field = {"count" if name == "vehicles" else name: value}
        problem.fleet = tuple(attrs.evolve(vehicle, **field) for vehicle in problem.fleet)
    elif name in soft.FIELDS:
        problem._soft_terms = problem._soft_terms | {name: value}
    else:
        setattr(problem, name, value)


def recorded_options(problem: "RoutingProblem") -> dict[str, Any]:
    """The options that repeat a run, as JSON can hold them."""
    changed = {
        name: soft.recorded(value) if name in soft.FIELDS else value
        for name, value in problem._overrides.items()
    }
    changed |= problem.roads.options() if problem.roads else {}
    return {"rounding": problem.rounding, "objective": problem.objective, **changed}
