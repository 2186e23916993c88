"""A report around pictures that another plugin draws, for a problem that has no routes."""

from collections.abc import Iterator

from tabukit import Result
from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing import course
from tabukit.plugins.reports.drawing.markup import Content, Markup, join, tag
from tabukit.plugins.reports.drawing.palette import BAD, GOOD, INK, MUTED
from tabukit.plugins.reports.drawing.ticks import label, ticks
from tabukit.plugins.reports.wording import sentence

_MOST_FAULTS = 20
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = (
    f"body{{font:15px system-ui,sans-serif;color:{INK};max-width:1200px;margin:24px auto;"
    f"padding:0 16px}}h1{{overflow-wrap:anywhere}}footer{{color:{MUTED};margin-top:16px}}"
)


def report_page(result: Result, figures: str, picture: Markup, style: str = "") -> str:
    """One HTML file, which loads nothing and runs no script. It has the problem's name, the verdict
    with a line of `figures`, the faults, the `picture` and the course of the search. `style` is
    further CSS, which is not escaped."""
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
    """The content of `report_page` as one element, for a notebook."""
    # The classes keep MathJax from typesetting a name.
    title = tag("p", tag("b", summary.title(result)))
    return tag(
        "div", title, _content(result, figures, picture), class_="tex2jax_ignore mathjax_ignore"
    )


def axis_labels(low: float, high: float, most: int) -> dict[float, str]:
    """Round values from `low` to `high`, about `most` of them at most, each with its label."""
    return {value: label(value) for value in ticks(low, high, most)}


def _content(result: Result, figures: str, picture: Markup) -> Iterator[Content]:
    color = GOOD if result.feasible else BAD
    yield tag("p", tag("b", summary.verdict(result), style=f"color:{color}"), f" · {figures}")
    if faults := result.assessment.faults[:_MOST_FAULTS]:
        yield tag("ul", (tag("li", sentence(fault)) for fault in faults), style=f"color:{BAD}")
    yield picture
    yield course.costs(result, style="width:620px;max-width:100%;background:#fff")
