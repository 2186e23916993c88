"""For a writer that draws a solution: HTML and SVG elements, and the report around a picture."""

from tabukit.plugins.reports.drawing.markup import Markup, tag
from tabukit.plugins.reports.drawing.palette import MUTED, RULE, SERIES
from tabukit.plugins.reports.frame import axis_labels, report_fragment, report_page

__all__ = [
    "MUTED",
    "RULE",
    "SERIES",
    "Markup",
    "axis_labels",
    "report_fragment",
    "report_page",
    "tag",
]
