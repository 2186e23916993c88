"""Check mode: every move that is made is compared with a full recomputation."""

import math
from typing import TYPE_CHECKING

from tabukit.engine.core.choice import Moves
from tabukit.engine.core.state import TOLERANCE
from tabukit.engine.support.errors import PluginError

if TYPE_CHECKING:
    from tabukit.engine.running.search import Search


def audit(search: "Search", moves: Moves) -> None:
    """Raise an error that names the neighborhood if the move just made was mispriced."""
    state, choice = search.state, moves.choice
    move = moves.neighborhoods[choice.held.move]
    measured = [*state.violations.tolist(), state.cost]
    for name, predicted, found in zip([*search.constraints, "cost"], choice.expected, measured):
        if not _agree(predicted, found) and not (name == "cost" and move.prices_by_estimate):
            raise PluginError(
                f"the move {move.name} was mispriced in iteration {state.iteration}: it "
                f"predicted {name} {predicted:.9g}, and the solution has {found:.9g}"
            )
    assessment = search.assess(search.representation.export(best=False))
    mispriced = state.feasible and not _agree(assessment.cost + assessment.surcharge, state.cost)
    if mispriced or assessment.feasible != state.feasible:
        raise PluginError(
            f"after the move {move.name} in iteration {state.iteration}, the evaluator "
            f"{search.evaluator.name} has cost {state.cost:.9g} and feasible={state.feasible}. "
            f"A recomputation has cost {assessment.cost:.9g} and "
            f"{'; '.join(assessment.faults) or 'no fault'}"
        )


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=10 * TOLERANCE)
