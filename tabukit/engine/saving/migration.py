"""Resumes a run whose parts have changed, from data that does not depend on their fields.

That data is the best solution, the current solution and the run's position. What the parts have
learned, such as the tabu list, begins anew.
"""

import logging
from typing import Any, Self

import attrs

from tabukit.engine.running.history import Sample
from tabukit.engine.running.search import Search
from tabukit.engine.saving.inspection import overlay

_STATE = ("iteration", "progress", "span_start", "span_end", "stopped", "improved_at")
_SCALARS = (bool, int, float)


@attrs.frozen(kw_only=True)
class Position:
    """How far a run has come, as JSON data that does not depend on any part's fields."""

    stage: int = 1  # 0 is the construction; the phases and the polish follow
    state: dict[str, Any] = attrs.Factory(dict)  # some fields of `State`
    phase: dict[str, Any] = attrs.Factory(dict)  # the scalar fields of the stage under way
    weights: dict[str, float] = attrs.Factory(dict)  # by constraint, in multiples of its scale
    random: dict[str, int] = attrs.Factory(dict)
    begins: float = 0.0  # the clock's reading when the construction ended, in seconds
    ended_by: str = "recipe"

    @classmethod
    def of(cls, search: Search) -> Self:
        """The position of a running search."""
        fields = dict(vars(search))
        fields["state"] = search.state.__getstate__()
        fields["random"] = search.random.__getstate__()
        fields["_stages"] = [stage.__getstate__() for stage in search._stages]
        return cls.stored(fields)

    @classmethod
    def stored(cls, search: dict[str, Any]) -> Self:
        """The position of a search given as plain data, as `inspection.contents` reads it."""
        state = search["state"]
        phase = [*search["_stages"], {}][search["_stage"]]
        weights = zip(search["constraints"], state["weights"].tolist(), state["scales"].tolist())
        return cls(
            stage=search["_stage"],
            state={name: state[name] for name in _STATE},
            phase={name: one for name, one in phase.items() if _is_finite(one)},
            weights={name: weight / scale for name, weight, scale in weights if scale},
            random=search["random"],
            begins=search["schedule"][0],  # `Schedule.begins`
            ended_by=search["_ended_by"],
        )

    def impose(self, search: Search) -> None:
        """Move a search whose construction is over to this position."""
        state = search.state
        for name in self.state.keys() & _STATE:
            setattr(state, name, self.state[name])
        for index, name in enumerate(search.constraints):
            if name in self.weights:
                state.weights[index] = self.weights[name] * state.scales[index]
        search.random.__setstate__(self.random)
        search.schedule = search.schedule._replace(begins=self.begins)
        vars(search).update(_stage=self.stage, _ended_by=self.ended_by)
        if search.stage:
            for name in self.phase.keys() & search.stage.carried_over:
                setattr(search.stage, name, self.phase[name])


def _is_finite(value: Any) -> bool:
    return type(value) in _SCALARS and abs(value) < float("inf")


def present_solution(scratch: Search, stored: dict[str, Any], packages: frozenset[str]) -> Any:
    """The current solution of a search given as plain data, or None if it cannot be recovered.

    The first release stored that solution only as its representation's fields. The fields that
    still fit are put into the `scratch` search, which must hold the best solution and is of no use
    afterwards.
    """
    representation = scratch.representation
    before = repr(representation.export(best=False))
    try:
        overlay(representation, stored["representation"], packages)
        present = representation.export(best=False)
        scratch.problem.assess(present)
    except Exception:  # a plugin's code, on fields that may contradict each other
        logging.getLogger("tabukit").debug("the present solution does not fit", exc_info=True)
        return None
    was_best = stored["state"]["cost"] == stored["state"]["saved_cost"]
    return present if was_best or repr(present) != before else None


def history(stored: dict[str, Any], constraints: list[str]) -> list[Sample]:
    """The samples of a search given as plain data, with a weight for each of these constraints."""
    samples = []
    for iteration, seconds, cost, best, weights, rank, *_ in stored["history"]["samples"]:
        named = dict(zip(stored["constraints"], weights))
        own = tuple(named.get(name, 1.0) for name in constraints)
        samples.append(Sample(iteration, seconds, cost, best, own, rank))
    return samples
