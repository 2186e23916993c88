"""An assessment, and the parts' accounts, as the terminal shows them."""

from collections.abc import Mapping, Sequence
from typing import Any

from tabukit import Account, Assessment, Problem, tools
from tabukit.cli import terminal


def show(problem: Problem, assessment: Assessment, run: Mapping[str, Any] | None = None) -> None:
    """Print a solution, its faults and figures, the problem's options and the `run`'s figures."""
    terminal.errors().clear_status()
    for line in assessment.lines:
        print(tools.printable(line))
    for fault in assessment.faults:
        print(f"fault: {tools.printable(fault)}")
    verdict = "feasible" if assessment.feasible else "INFEASIBLE"
    headline = {"value": 0.0 - assessment.cost} if problem.maximizes else {"cost": assessment.cost}
    figures = _listed({**headline, **assessment.figures})
    print(f"{tools.printable(problem.name)}: {verdict}, {figures}")
    if settings := {**problem.options(), **(run or {})}:
        print(tools.printable(_listed(settings)))


def show_accounts(accounts: Sequence[Account]) -> None:
    """Print a line for each part, the one that took most time first."""
    rows = [("part", "kind", "calls", "taken", "new bests", "time")]
    for one in sorted(accounts, key=lambda one: (-one.seconds, -one.calls)):
        moves = (f"{one.taken:,}", f"{one.new_bests:,}") if one.kind == "move" else ("", "")
        rows.append((one.name, one.kind, f"{one.calls:,}", *moves, f"{one.share:.1%}"))
    widths = [max(map(len, column)) for column in zip(*rows)]
    print()
    for row in rows:
        cells = (f"{cell:{align}{width}}" for cell, align, width in zip(row, "<<>>>>", widths))
        print(tools.printable("  ".join(cells)))


def _listed(figures: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name} {value:.10g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in figures.items()
    )
