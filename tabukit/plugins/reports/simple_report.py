"""A report around pictures that another plugin draws, for a problem that has no routes."""

from collections.abc import Iterator

from tabukit import Result
from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing import search_charts
from tabukit.plugins.reports.drawing.markup import Content, Markup, join, tag
from tabukit.plugins.reports.drawing.palette import BAD, GOOD, MUTED_COLOR, TEXT_COLOR
from tabukit.plugins.reports.drawing.ticks import label, ticks
from tabukit.plugins.reports.wording import sentence

_MAX_FAULTS = 20
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = (
    f"body{{font:15px system-ui,sans-serif;color:{TEXT_COLOR};max-width:1200px;margin:24px auto;"
    f"padding:0 16px}}h1{{overflow-wrap:anywhere}}footer{{color:{MUTED_COLOR};margin-top:16px}}"
)


def report_page(result: Result, figures: str, picture: Markup, style: str = "") -> str:
    """A complete HTML report for a problem that has no routes.

    The page loads nothing and runs no script. It shows the problem's name, whether the solution is
    feasible, its first 20 faults, the picture, and a chart of the cost during the search.

    Args:
        result: The result to report.
        figures: One line of plain text beside the verdict, such as "makespan 55".
        picture: The drawing of the solution, as `tag` makes it.
        style: Further CSS for the page. It is not escaped, so it must not hold users' text.

    Returns:
        The text of the HTML file.
    """
    head = join(
        Markup('<meta charset="utf-8">'),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'),
        Markup('<link rel="icon" href="data:,">'),
        tag("title", summary.title(result)),
        tag("style", Markup(_STYLE + style)),
    )
    body = join(
        tag("h1", summary.title(result)),
        _content(result, figures, picture),
        tag("footer", f"Planned with tabukit. {summary.run(result)}."),
    )
    return "<!doctype html>\n" + tag("html", tag("head", head), tag("body", body), lang="en")


def report_fragment(result: Result, figures: str, picture: Markup) -> str:
    """The content of `report_page` as one HTML element, for a notebook.

    Args:
        result: The result to report.
        figures: One line of plain text beside the verdict.
        picture: The drawing of the solution, as `tag` makes it.
    """
    # The classes keep MathJax from typesetting a name.
    title = tag("p", tag("b", summary.title(result)))
    return tag(
        "div", title, _content(result, figures, picture), class_="tex2jax_ignore mathjax_ignore"
    )


def axis_labels(low: float, high: float, max_count: int) -> dict[float, str]:
    """Round values for the ticks of an axis, each with its label.

    Args:
        low: The least value on the axis.
        high: The greatest value on the axis.
        max_count: The most intervals between ticks. There may be one tick more than that.

    Returns:
        The labels by value, in ascending order.
    """
    return {value: label(value) for value in ticks(low, high, max_count)}


def _content(result: Result, figures: str, picture: Markup) -> Iterator[Content]:
    color = GOOD if result.feasible else BAD
    yield tag("p", tag("b", summary.verdict(result), style=f"color:{color}"), f" · {figures}")
    if faults := result.assessment.faults[:_MAX_FAULTS]:
        yield tag("ul", (tag("li", sentence(fault)) for fault in faults), style=f"color:{BAD}")
    yield picture
    yield search_charts.costs(result, style="width:620px;max-width:100%;background:#fff")
