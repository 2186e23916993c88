"""Adds a recipe's terms to the assessment of a solution."""

from typing import Any

import attrs
import numpy as np

from tabukit import TOLERANCE, Assessment
from tabukit.plugins.problems.routing.rules.terms import Term


def review_terms(
    terms: tuple[Term, ...], routes: dict[int, list[int]], assessment: Assessment
) -> Assessment:
    """Measure a recipe's terms on a solution, for an evaluator's `review`.

    Args:
        terms: The terms, as the search has built them.
        routes: By the number of each route in use, its visits in order.
        assessment: The problem's own assessment of the solution.

    Returns:
        A copy of the assessment with each term's total among its `figures`. A cost is added to the
        `surcharge`, and a broken constraint to the `faults`.
    """
    figures: dict[str, Any] = {}
    faults = []
    surcharge = assessment.surcharge
    for term in terms:
        amounts = [
            term.measure(route, np.array(stops, np.int64)) for route, stops in routes.items()
        ]
        total = figures[term.name] = term.combine(np.array(amounts, float)) if amounts else 0.0
        if not term.is_constraint:
            surcharge += total
        elif total > TOLERANCE:
            faults.append(f"the constraint {term.name} is broken by {total:.10g}")
    return attrs.evolve(
        assessment,
        surcharge=surcharge,
        faults=(*assessment.faults, *faults),
        figures={**assessment.figures, **figures},
    )
