"""Charts of the search: its costs and its penalty weights, against iterations."""

import math
from collections.abc import Callable, Sequence
from itertools import cycle, pairwise
from typing import NamedTuple

from tabukit import Result
from tabukit.plugins.reports.drawing.markup import Markup, tag
from tabukit.plugins.reports.drawing.palette import (
    GRID_COLOR,
    MUTED_COLOR,
    SERIES_COLORS,
    TEXT_COLOR,
)
from tabukit.plugins.reports.drawing.ticks import label, ticks
from tabukit.plugins.reports.wording import legible

_WIDTH = 620
_HEIGHT = 264
_LEFT = 62
_RIGHT = 596
_TOP = 48
_BOTTOM = 224


class _Series(NamedTuple):
    name: str
    color: str
    width: float
    points: Sequence[tuple[float, float]]
    dashes: str = "none"


def costs(result: Result, **attributes: str) -> Markup | None:
    """The chart of the current and the best cost; None if the result has no history."""
    sign = -1 if result.problem.maximizes else 1
    current = [(s.iteration, sign * s.cost) for s in result.history if math.isfinite(s.cost)]
    best = [(s.iteration, sign * s.best) for s in result.history if math.isfinite(s.best)]
    # The best holds until the next sample.
    steps = best[:1] + [p for (_, y), to in pairwise(best) for p in ((to[0], y), to)]
    series = [_Series("current", "#94a3b8", 1.2, current)]
    series += [_Series("best feasible", SERIES_COLORS[0], 2.2, steps)]
    # The search may price what the plan's cost leaves out, such as a customer who is skipped.
    differs = best and not math.isclose(best[-1][1], result.value, rel_tol=1e-6)
    name = "Value" if result.problem.maximizes else "Cost"
    return _chart(f"{name} to the search" if differs else name, series, _linear_labels, attributes)


def weights(result: Result, **attributes: str) -> Markup | None:
    """The chart of the penalty weights on a logarithmic axis; None if there are none."""
    series = []
    for index, (name, color) in enumerate(zip(result.constraints, cycle(SERIES_COLORS[1:]))):
        values = [(sample.iteration, sample.weights[index]) for sample in result.history]
        points = [(x, math.log10(y)) for x, y in values if 0 < y < 1e200]
        # Weights are often equal, and solid lines would hide each other.
        dashes = ("none", "none", "5 6", "1 5")[index % 4]
        series.append(_Series(legible(name), color, 1.8, points, dashes))
    return _chart("Penalty weights", series, _logarithmic_labels, attributes)


def _linear_labels(low: float, high: float) -> dict[float, str]:
    return {y: label(y) for y in ticks(low, high, 6)}


def _logarithmic_labels(low: float, high: float) -> dict[float, str]:
    """Labels for an axis of logarithms."""
    if high - low < 2:
        return {math.log10(y): label(y) for y in ticks(10**low, 10**high, 6) if y > 0}
    return {y: label(10**y) for y in ticks(low, high, 5) if y % 1 == 0}


def _range(points: list[tuple[float, float]], end: float) -> tuple[float, float]:
    """The range of the y axis. The first samples may lie above it, to leave room for the rest."""
    low = min(y for _, y in points)
    high = max(y for _, y in points)
    settled = max((y for x, y in points if x > 0.01 * end), default=high)
    high = min(high, low + max(2 * (settled - low), 0.05 * abs(low)))
    margin = 0.06 * (high - low) or 0.05 * abs(high) or 1.0
    return low - margin, high + margin


def _chart(
    name: str,
    series: list[_Series],
    labels: Callable[[float, float], dict[float, str]],
    attributes: dict[str, str],
) -> Markup | None:
    series = [curve for curve in series if curve.points]
    if not series:
        return None
    points = [point for curve in series for point in curve.points]
    end = max(1, *(x for x, _ in points))
    low, high = _range(points, end)

    def to_x(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * x / end, 1)

    def to_y(y: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (y - low) / (high - low), 1)

    parts = [tag("text", name, y=14, fill=TEXT_COLOR, font_size=13, font_weight=600)]
    for y, text in labels(low, high).items():
        parts.append(tag("path", d=f"M{_LEFT} {to_y(y)}H{_RIGHT}", stroke=GRID_COLOR))
        parts.append(tag("text", text, x=_LEFT - 8, y=to_y(y) + 4, text_anchor="end"))
    parts.append(tag("path", d=f"M{_LEFT} {_BOTTOM}H{_RIGHT}", stroke=MUTED_COLOR))
    for x in ticks(0, end, min(6, int(end))):
        parts.append(tag("text", label(x), x=to_x(x), y=_BOTTOM + 17, text_anchor="middle"))
    parts.append(tag("text", "iterations", x=to_x(end / 2), y=_HEIGHT - 4, text_anchor="middle"))
    lines = []
    for curve in series:
        path = "M" + " ".join(f"{to_x(x)} {to_y(y)}" for x, y in (curve.points[0], *curve.points))
        looks = {"stroke": curve.color, "stroke_dasharray": curve.dashes}
        lines.append(tag("path", d=path, fill="none", stroke_width=curve.width, **looks))
    # An inner picture clips what runs off the top.
    box = f"0 {_TOP} {_WIDTH} {_BOTTOM - _TOP}"
    parts.append(tag("svg", lines, y=_TOP, width=_WIDTH, height=_BOTTOM - _TOP, viewBox=box))
    legend = (
        [tag("tspan", "● ", fill=curve.color), f"{curve.name}\N{EM SPACE}"] for curve in series
    )
    parts.append(tag("text", legend, y=33))
    return tag(
        "svg",
        tag(
            "g",
            parts,
            fill=MUTED_COLOR,
            font_size=11.5,
            stroke_linecap="round",
            stroke_linejoin="round",
        ),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label=f"{name} during the search",
        font_family="system-ui, sans-serif",
        **attributes,
    )
