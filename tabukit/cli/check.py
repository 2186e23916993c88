"""`tabukit check`: recomputes a plan, and lists the rules that it breaks."""

import argparse
from typing import Any

import tabukit
from tabukit import tools
from tabukit.cli import problem_options, report, status


def register(commands: Any) -> None:
    parser = commands.add_parser("check", help="recompute a plan and list what it breaks")
    parser.set_defaults(run=run)
    parser.add_argument("file", metavar="FILE", help="the problem")
    parser.add_argument(
        "plan", metavar="PLAN", help="a solution; a JSON plan's own options apply unless overridden"
    )
    problem_options.add(parser)


def run(options: argparse.Namespace) -> int:
    problem = problem_options.read(options, recorded=tools.recorded_options(options.plan))
    assessment = tabukit.check(problem, options.plan)
    report.show(problem, assessment)
    return status.FEASIBLE if assessment.feasible else status.INFEASIBLE
