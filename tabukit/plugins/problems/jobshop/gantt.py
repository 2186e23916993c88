"""A job shop's schedule for people: a Gantt chart, and a table of operations."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from tabukit import Result
from tabukit.drawing import (
    GRID_COLOR,
    MUTED_COLOR,
    SERIES_COLORS,
    Markup,
    axis_labels,
    report_fragment,
    report_page,
    tag,
)
from tabukit.plugins.problems.jobshop.problem import JobShopProblem

# The chart's layout, in SVG units.
_WIDTH = 1100
_LEFT = 84  # the bars run from here to `_RIGHT`; the machines' names and loads stand beside them
_RIGHT = 1044
_TOP = 24
_LANE_HEIGHT = 26
_DIGIT_WIDTH = 7
_HOVER_STYLE = "svg:has(.job:hover) .job:not(:hover){opacity:.25}"


class Operation(NamedTuple):
    job: int  # counted from 1
    step: int  # its position in the job, counted from 1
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
    """The report as a whole HTML page."""
    return report_page(result, *_headline_and_chart(result), style=_HOVER_STYLE)


def fragment(result: Result) -> str:
    """The report as HTML for a notebook's cell."""
    return report_fragment(result, *_headline_and_chart(result))


def _headline_and_chart(result: Result) -> tuple[str, Markup]:
    jobs = operations(result)
    size = f"{result.problem.size:,} operations of {len(jobs):,} jobs"
    return f"makespan {result.cost:,.15g} · {size}", _chart(jobs, result.cost)


def _chart(jobs: list[list[Operation]], makespan: float) -> Markup:
    busy: dict[int, float] = {}
    for one in (one for job in jobs for one in job):
        busy[one.machine] = busy.get(one.machine, 0) + one.end - one.start
    lanes = {machine: _TOP + _LANE_HEIGHT * row for row, machine in enumerate(sorted(busy))}
    bottom = _TOP + _LANE_HEIGHT * len(lanes)
    horizon = max(makespan, 1.0)
    scale = (_RIGHT - _LEFT) / horizon
    frame = [tag("text", "busy", x=_WIDTH - 4, y=_TOP - 8, text_anchor="end")]
    for time, label in axis_labels(0, horizon, 12).items():
        x = _LEFT + scale * time
        frame.append(tag("path", d=f"M{x:.1f} {_TOP}V{bottom}", stroke=GRID_COLOR))
        frame.append(tag("text", label, x=x, y=bottom + 16, text_anchor="middle"))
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
        tag("g", frame, fill=MUTED_COLOR),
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
    color = SERIES_COLORS[(job - 1) % len(SERIES_COLORS)]
    yield tag(
        "rect", tip, x=x, y=y + 3, width=max(width - 0.5, 0.5), height=_LANE_HEIGHT - 6, fill=color
    )
    if width >= _DIGIT_WIDTH * len(str(job)) + 3:  # the job's number fits in the bar
        style = {"fill": "#fff", "text_anchor": "middle", "pointer_events": "none"}
        yield tag("text", str(job), x=x + width / 2, y=y + 17, **style)
