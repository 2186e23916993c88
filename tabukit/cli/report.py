"""An assessment as the terminal shows it."""

from collections.abc import Mapping
from typing import Any

from tabukit import Assessment, Problem


def show(problem: Problem, assessment: Assessment, run: Mapping[str, Any] | None = None) -> None:
    for line in assessment.lines:
        print(_printable(line))
    for fault in assessment.faults:
        print(f"fault: {_printable(fault)}")
    verdict = "feasible" if assessment.feasible else "INFEASIBLE"
    figures = _listed({"cost": assessment.cost, **assessment.figures})
    print(f"{_printable(problem.name)}: {verdict}, {figures}")
    if settings := {**problem.options(), **(run or {})}:
        print(_listed(settings))


def _listed(figures: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name} {value:.10g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in figures.items()
    )


def _printable(text: str) -> str:
    """Ids come from the user's file, and must not steer the terminal."""
    return text if text.isprintable() else repr(text)[1:-1]
