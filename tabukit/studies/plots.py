"""Convergence and time-to-target plots, drawn without pyplot and so without a display."""

import io
import math
import textwrap
from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import tools
from tabukit.studies.runs import Point, Run
from tabukit.tools import printable

if TYPE_CHECKING:
    from tabukit.studies.comparison import Comparison

# After Okabe and Ito: told apart with any kind of color vision. The dashes differ too.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")


def convergence(study: "Comparison") -> Any:
    """Plot each recipe's mean gap over time.

    A mean is drawn only from when all its runs have a gap, so it is always over the same runs.
    """
    complete = study.mean_gaps(*study.recipes)
    moments = _moments(study)
    heights = [3] * bool(complete) + [1.3] * (len(complete) < len(study.instances))
    figure, panels = _figure(study, heights, moments)
    drawn: list[Any] = []
    for recipe, style in _styles(study):
        courses = {
            name: np.array([_course(study, run, moments) for run in study.of(name, recipe)])
            for name in study.instances
        }
        if complete:
            mean = np.mean([courses[name].mean(axis=0) for name in complete], axis=0)
            mean[moments > _end(study, recipe) * 1.0001] = np.nan
            drawn.extend(shown := np.flatnonzero(np.isfinite(mean)))
            panels[0].plot(moments, mean, marker="o", markevery=list(shown[-1:]), **style)
        if len(complete) < len(study.instances):
            share = np.isfinite(np.vstack(list(courses.values()))).mean(axis=0)
            panels[-1].plot(moments, 100 * share, drawstyle="steps-post", **style)
    title = "No instance has a gap in every run"
    if complete:
        counted = f"{len(complete)} of " * (len(complete) < len(study.instances))
        title = f"Mean gap of the best so far, over {counted}{_instances(study)}"
        _scale_gaps(panels[0])
    if len(complete) < len(study.instances):
        panels[-1].set(ylabel="runs with a gap, %\n(all instances)", ylim=(-4, 104))
    elif drawn:
        panels[0].set_xlim(left=moments[min(drawn)] / 1.15)
    return _finish(study, figure, panels, title, {})


def time_to_target(study: "Comparison", target: float) -> Any:
    """Plot the share of each recipe's runs that have come within `target` percent.

    Runs that never do stay in the count, so a curve may end below 100%.
    """
    moments = _moments(study)
    figure, (panel,) = _figure(study, [3], moments)
    tallies = {}
    firsts = []
    for recipe, style in _styles(study):
        runs = [run for run in study.runs if run.recipe == recipe]
        arrivals = [_arrival(study, run, target) for run in runs]
        times = sorted(max(time, moments[0]) for time in arrivals if time is not None)
        shares = 100 * np.array([*range(len(times) + 1), len(times)]) / len(runs)
        steps = [moments[0], *times, max([_end(study, recipe), *times])]
        panel.plot(steps, shares, drawstyle="steps-post", marker="o", markevery=[-1], **style)
        tallies[recipe] = f"{len(times)} of {len(runs)}: "
        firsts += times[:1]
    panel.set(ylabel="runs that have reached the target, %", ylim=(-3, 103))
    if firsts:
        panel.set_xlim(left=max(min(firsts) / 2, moments[0] / 1.15))
    title = f"Runs within {target:g}% of the reference, over {_instances(study)}"
    return _finish(study, figure, [panel], title, tallies)


def png(figure: Any) -> bytes:
    figure.savefig(stream := io.BytesIO(), format="png", dpi=130)
    return stream.getvalue()


def _trace(run: Run) -> tuple[Point, ...]:
    """A run's improvements. A feasible run without a trace has just its last point."""
    last = Point(run.iterations, run.seconds, run.cost, run.rank)
    return (run.trace or (last,)) if run.feasible else ()


def _when(study: "Comparison", point: Point) -> float:
    """A point's position on the horizontal axis."""
    return point.seconds if study.axis == "seconds" else point.iteration


def _end(study: "Comparison", recipe: str) -> float:
    """Where a recipe's longest run ends on the horizontal axis."""
    return max(getattr(run, study.axis) for run in study.runs if run.recipe == recipe)


def _moments(study: "Comparison") -> Any:
    """The positions on the horizontal axis at which curves are sampled, spaced logarithmically."""
    ends = [_end(study, recipe) for recipe in study.recipes]
    last = max(ends) or 1.0
    seen = [_when(study, point) for run in study.runs for point in _trace(run)]
    first = min(max(min(seen, default=0), last / 400), last / 10)
    return np.unique([*np.geomspace(first, last, 400), *(max(end, first) for end in ends)])


def _course(study: "Comparison", run: Run, moments: Any) -> Any:
    """The run's gap at each moment, and NaN while it has none."""
    reference = study.references[run.instance]
    points = _trace(run)
    gaps = np.array([None, *map(reference.gap, points)], float)
    return gaps[np.searchsorted([_when(study, point) for point in points], moments, "right")]


def _arrival(study: "Comparison", run: Run, target: float) -> float | None:
    """When a run first came within the target; None if it never did."""
    reference = study.references[run.instance]
    for point in _trace(run):
        gap = reference.gap(point)
        if point.rank < reference.rank or (gap is not None and gap <= target):
            return _when(study, point)
    return None


def _instances(study: "Comparison") -> str:
    return f"{len(study.instances)} instance{'s' * (len(study.instances) > 1)}"


def _styles(study: "Comparison") -> Iterator[tuple[str, dict[str, Any]]]:
    for recipe, color, dashes in zip(study.recipes, cycle(_COLORS), cycle(_DASHES)):
        yield recipe, {"color": color, "linestyle": dashes, "linewidth": 1.8, "markersize": 5}


def _figure(study: "Comparison", heights: list[float], moments: Any) -> tuple[Any, list[Any]]:
    size = 8, 1.4 + sum(heights) + 0.12 * len(study.recipes)
    figure = tools.optional("matplotlib.figure", "plots").Figure(size, layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for panel in panels:
        panel.set(xscale="log", xlim=(moments[0] / 1.15, moments[-1] * 1.15))
        panel.grid(color="0.9")
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel(study.axis)
    return figure, list(panels)


def _scale_gaps(panel: Any) -> None:
    """Make the axis logarithmic if the gaps vary widely, but keep it linear near 0."""
    panel.set_ylabel("gap, %")
    low, high = panel.dataLim.intervaly
    if math.isfinite(high) and high > 8 * max(low, 0.05):
        threshold = 0.1 if low > -0.1 else 1.0
        panel.set_yscale("symlog", linthresh=threshold, linscale=0.4)
        steps = [step * threshold * 10**power for power in range(8) for step in (1, 2, 5)]
        panel.set_yticks(sorted([0, *steps, *(-step for step in steps)]))
        panel.yaxis.set_major_formatter(_plain)
        panel.set_ylim(low / 1.3 if low > threshold else min(low, 0) * 1.3 - 0.02, high * 1.3)


def _plain(value: float, position: Any) -> str:
    return f"{value:,.10g}"


def _finish(
    study: "Comparison", figure: Any, panels: list[Any], title: str, tallies: dict[str, str]
) -> Any:
    """Add the ticks, the title and the legend. `tallies` go before the recipes' names."""
    low, high = panels[-1].get_xlim()
    steps = (1,) if high > 500 * low else (1, 2, 5)
    axis = panels[-1].xaxis
    axis.set_major_locator(tools.optional("matplotlib.ticker", "plots").LogLocator(subs=steps))
    axis.set_major_formatter(_plain)
    axis.set_minor_formatter("")
    panels[0].set_title(title, loc="left")
    labels = [textwrap.fill(tallies.get(one, "") + printable(one), 50) for one in study.recipes]
    blanks = [" "] * len(labels)  # older Matplotlib drops a label that starts with an underscore
    legend = figure.legend(
        panels[0].lines, blanks, loc="outside lower center", ncols=2, frameon=False, handlelength=3
    )
    for line, text, label in zip(legend.get_lines(), legend.get_texts(), labels):
        line.set_marker("")
        text.set(text=label, parse_math=False)
    for panel in panels:
        panel.lines[0].set_zorder(3)  # the baseline stays in sight
    return figure
