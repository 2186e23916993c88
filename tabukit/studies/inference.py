"""Intervals and tests. Their samples have one value for each instance, never one for each run."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from tabukit.studies.runs import Run

CONFIDENCE = 0.95
# What decides between two recipes on an instance. A higher tier counts for more.
_BY_COST = 0
_BY_RANK = 1
_BY_FEASIBILITY = 2


class Estimate(NamedTuple):
    """A mean, with half the width of its 95% interval. Either is None for too few values."""

    mean: float | None
    margin: float | None
    size: int


def estimate(values: Sequence[float]) -> Estimate:
    """The mean of some values, with its interval by Student's t."""
    from scipy import stats  # it takes longer to import than all of tabukit

    if len(values) < 2:
        return Estimate(values[0] if values else None, None, len(values))
    quantile = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1))
    return Estimate(fmean(values), quantile * stdev(values) / math.sqrt(len(values)), len(values))


class Difference(NamedTuple):
    """By how much one recipe is worse than another on an instance. Negative is better."""

    tier: int  # what decided: one of the three constants above
    amount: float


def difference(runs: Sequence[Run], others: Sequence[Run], scale: float) -> Difference:
    """Compare two recipes' runs on an instance: by feasibility, then mean rank, then mean cost.

    A difference in cost is divided by `scale`.
    """
    own, other = ([run for run in side if run.feasible] for side in (runs, others))
    if (shortfall := len(other) / len(others) - len(own) / len(runs)) or not own:
        return Difference(_BY_FEASIBILITY, shortfall)
    if excess := fmean(run.rank for run in own) - fmean(run.rank for run in other):
        return Difference(_BY_RANK, excess)
    cost = fmean(run.cost for run in own)
    other_cost = fmean(run.cost for run in other)
    if math.isclose(cost, other_cost, rel_tol=1e-9):
        return Difference(_BY_COST, 0.0)
    return Difference(
        _BY_COST, (cost - other_cost) / (abs(scale) or max(abs(cost), abs(other_cost)))
    )


def signed_rank(differences: Sequence[Difference]) -> tuple[float, bool]:
    """The two-sided p of Wilcoxon's test, with ties left out, and whether it leans to "better".

    The test needs only the order of the differences' sizes. So a difference in feasibility or
    rank can stand above every difference in cost, and needs no invented price.
    """
    from scipy import stats

    decided = [one for one in differences if one.amount]
    sizes = [(one.tier, round(abs(one.amount), 12)) for one in decided]
    order = {size: place for place, size in enumerate(sorted(sizes))}
    ranks = stats.rankdata([order[size] for size in sizes])
    signed = [math.copysign(rank, one.amount) for rank, one in zip(ranks, decided)]
    return float(stats.wilcoxon(signed).pvalue) if len(signed) > 1 else 1.0, sum(signed) < 0


def holm(values: Sequence[float]) -> list[float]:
    """Holm's adjustment, which bounds the chance that any of the tests finds a false difference."""
    adjusted = [1.0] * len(values)
    floor = 0.0
    for step, index in enumerate(sorted(range(len(values)), key=values.__getitem__)):
        adjusted[index] = floor = max(floor, min(1.0, (len(values) - step) * values[index]))
    return adjusted
