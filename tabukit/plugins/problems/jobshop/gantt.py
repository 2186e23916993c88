"""A job shop's schedule for people: a Gantt chart, and a table of operations."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from tabukit import Result
from tabukit.plugins.problems.jobshop.problem import JobShopProblem
from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing import course
from tabukit.plugins.reports.drawing.markup import Content, Markup, join, tag
from tabukit.plugins.reports.drawing.palette import BAD, GOOD, INK, MUTED, RULE, SERIES
from tabukit.plugins.reports.drawing.ticks import label, ticks
from tabukit.plugins.reports.wording import sentence

_WIDTH = 1100
_LEFT = 84  # the bars run from here to `_RIGHT`; the machines' names and loads stand beside them
_RIGHT = 1044
_TOP = 24
_LANE = 26
_MOST_FAULTS = 20
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = (
    f"body{{font:15px system-ui,sans-serif;color:{INK};max-width:1200px;margin:24px auto;"
    f"padding:0 16px}}h1{{overflow-wrap:anywhere}}footer{{color:{MUTED};margin-top:16px}}"
    "svg:has(.job:hover) .job:not(:hover){opacity:.25}"
)


class Operation(NamedTuple):
    job: int  # from 1, as is the step
    step: int
    machine: int
    start: float
    end: float


def operations(result: Result) -> list[list[Operation]]:
    """For each job, its operations."""
    problem = cast(JobShopProblem, result.problem)
    return [
        [
            Operation(number, step, machine, start, start + duration)
            for step, ((machine, duration), start) in enumerate(zip(job, starts), 1)
        ]
        for number, (job, starts) in enumerate(zip(problem.jobs, result.solution), 1)
    ]


def table(result: Result) -> str:
    """CSV, with a row for each operation."""
    rows = (",".join(map(str, one)) for job in operations(result) for one in job)
    return "\r\n".join(["job,operation,machine,start,end", *rows, ""])


def page(result: Result) -> str:
    """One HTML file, which loads nothing and runs no script."""
    head = join(
        Markup('<meta charset="utf-8">'),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'),
        Markup('<link rel="icon" href="data:,">'),
        tag("title", f"{summary.title(result)}: schedule"),
        tag("style", Markup(_STYLE)),
    )
    body = join(
        tag("h1", summary.title(result)),
        _content(result),
        tag("footer", f"Planned with tabukit. {summary.run(result)}."),
    )
    return "<!doctype html>\n" + tag("html", tag("head", head), tag("body", body), lang="en")


def fragment(result: Result) -> str:
    """The same for a notebook. Its classes keep MathJax from typesetting a name."""
    title = tag("p", tag("b", summary.title(result)))
    return tag("div", title, _content(result), class_="tex2jax_ignore mathjax_ignore")


def _content(result: Result) -> Iterator[Content]:
    jobs = operations(result)
    color = GOOD if result.feasible else BAD
    verdict = tag("b", summary.verdict(result), style=f"color:{color}")
    size = f"{result.problem.size:,} operations of {len(jobs):,} jobs"
    yield tag("p", verdict, f" · makespan {result.cost:,.15g} · {size}")
    if faults := result.assessment.faults[:_MOST_FAULTS]:
        yield tag("ul", (tag("li", sentence(fault)) for fault in faults), style=f"color:{BAD}")
    yield _chart(jobs, result.cost)
    yield course.costs(result, style="width:620px;max-width:100%;background:#fff")


def _chart(jobs: list[list[Operation]], makespan: float) -> Markup:
    busy: dict[int, float] = {}
    for one in (one for job in jobs for one in job):
        busy[one.machine] = busy.get(one.machine, 0) + one.end - one.start
    lanes = {machine: _TOP + _LANE * row for row, machine in enumerate(sorted(busy))}
    bottom = _TOP + _LANE * len(lanes)
    horizon = max(makespan, 1.0)
    scale = (_RIGHT - _LEFT) / horizon
    frame = [tag("text", "busy", x=_WIDTH - 4, y=_TOP - 8, text_anchor="end")]
    for time in ticks(0, horizon, 12):
        x = _LEFT + scale * time
        frame.append(tag("path", d=f"M{x:.1f} {_TOP}V{bottom}", stroke=RULE))
        frame.append(tag("text", label(time), x=x, y=bottom + 16, text_anchor="middle"))
    for machine, y in lanes.items():
        share = f"{busy[machine] / horizon:.0%}"
        frame.append(tag("text", f"Machine {machine}", x=_LEFT - 8, y=y + 17, text_anchor="end"))
        frame.append(tag("text", share, x=_WIDTH - 4, y=y + 17, text_anchor="end"))
    bars = (
        tag("g", (_bar(one, lanes[one.machine], scale) for one in job), class_="job")
        for job in jobs
    )
    return tag(
        "svg",
        tag("g", frame, fill=MUTED),
        bars,
        viewBox=f"0 0 {_WIDTH} {bottom + 28}",
        role="img",
        aria_label="Gantt chart, with a lane for each machine and a color for each job",
        font_family="system-ui, sans-serif",
        font_size=12,
        style="width:100%;background:#fff",
    )


def _bar(operation: Operation, y: int, scale: float) -> Iterator[Markup]:
    job, step, machine, start, end = operation
    x = round(_LEFT + scale * start, 2)
    width = round(scale * (end - start), 2)
    tip = tag("title", f"Job {job}, operation {step}: machine {machine}, from {start} to {end}")
    color = SERIES[(job - 1) % len(SERIES)]
    yield tag("rect", tip, x=x, y=y + 3, width=max(width - 0.5, 0.5), height=_LANE - 6, fill=color)
    if width >= 7 * len(str(job)) + 3:
        looks = {"fill": "#fff", "text_anchor": "middle", "pointer_events": "none"}
        yield tag("text", str(job), x=x + width / 2, y=y + 17, **looks)
