"""Compares the cost that a solution file states with the true one."""

import logging
import math
import re
from typing import Any

from tabukit import InputError, Problem

_LOG = logging.getLogger("tabukit")


def note_if_wrong(problem: Problem, solution: Any, stated: str) -> None:
    """Log a note with both costs, unless the stated one is right to as many digits as it has.

    It is no fault, since published files often state a cost under another rounding of distances.
    """
    found = re.fullmatch(r"[-+]?\d+(?:[.,](\d*))?(?:[eE]([-+]?\d{1,2}))?", stated)
    if not found:
        return
    try:
        cost = problem.assess(solution).cost
    except InputError:  # whoever uses the solution reports that
        return
    decimals = len(found[1] or "")
    # Decimals are sometimes cut off rather than rounded.
    slack = 10.0 ** (int(found[2] or 0) - decimals) * (1.0 if decimals else 0.5)
    if not math.isclose(float(stated.replace(",", ".")), cost, rel_tol=1e-9, abs_tol=slack):
        _LOG.warning("note: the file states a cost of %s, but it is %.10g", stated[:40], cost)
