"""An assessment as the terminal shows it."""

from collections.abc import Mapping
from typing import Any

from tabukit import Assessment, Problem, tools
from tabukit.cli import terminal


def show(problem: Problem, assessment: Assessment, run: Mapping[str, Any] | None = None) -> None:
    terminal.errors().clear_status()
    for line in assessment.lines:
        print(tools.printable(line))
    for fault in assessment.faults:
        print(f"fault: {tools.printable(fault)}")
    verdict = "feasible" if assessment.feasible else "INFEASIBLE"
    figures = _listed({"cost": assessment.cost, **assessment.figures})
    print(f"{tools.printable(problem.name)}: {verdict}, {figures}")
    if settings := {**problem.options(), **(run or {})}:
        print(tools.printable(_listed(settings)))


def _listed(figures: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name} {value:.10g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in figures.items()
    )
